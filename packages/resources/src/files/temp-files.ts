import { originOf, whoseCode } from '@leaktight/known';
import type { RawFrame } from '@leaktight/model';
import { fs as realFs } from '@leaktight/platform';
import { callSites } from '../call-sites.ts';
import { currentEpoch } from '../epoch.ts';
import type { CallerRule } from '../maker.ts';
import { type AnyFunction, type Call, patch } from '../patch.ts';
import { type Request, Resource, type ResourceState } from '../resource.ts';
import { isInReplay, isTracking, track, unhookedRequest } from '../tracking.ts';
import { pathLabel } from './path-label.ts';

const fs = process.getBuiltinModule('node:fs');
const { dirname, resolve, sep } = process.getBuiltinModule('node:path');
const { fileURLToPath } = process.getBuiltinModule('node:url');
const { tmpdir } = process.getBuiltinModule('node:os');
// Saved at load, so that a test's spy on it does not count leaktight's calls.
const { cwd } = process;

const LOADER_DEPTH = 30;

function exists(path: string): boolean {
  try {
    return realFs.lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  } catch {
    return false;
  }
}

/** A file or folder that the code under test made in the system's temp folder. */
class TempFile extends Resource {
  readonly kind = 'temp-file';
  /** Set when this file was removed and another was made at the same path. */
  isReplaced = false;

  constructor(
    request: Request,
    readonly className: 'TempFile' | 'TempFolder',
    readonly path: string,
  ) {
    super(request);
  }

  state(): ResourceState {
    return !this.isReplaced && exists(this.path) ? 'open' : 'closed';
  }

  keepsAlive(): boolean {
    return false;
  }

  describe(): string {
    return `temp ${this.className === 'TempFile' ? 'file' : 'folder'} ${this.path}`;
  }

  fix(): string {
    const call = this.className === 'TempFile' ? 'unlink() it' : 'rm() it, with { recursive: true },';
    return `${call} in a finally block, so that errors and early returns remove it too`;
  }

  override thing(): unknown {
    return this.path;
  }

  /** The checker never deletes a user's file. */
  release(): void {}
}

/** What is known about a folder that was seen being made, or asked for with `mkdir`. */
interface Folder {
  isTests: boolean;
  /**
   * The epoch in which the folder itself got a record. That record also covers the files that the
   * same test puts in it.
   */
  recordedIn?: number;
}

const folders = new Map<string, Folder>();
const records = new Map<string, TempFile>();
/** For each folder, the project's lines that made a library create or check it, as `multer({ dest })` does. */
const setUpAt = new Map<string, Map<string, RawFrame>>();
let roots: string[] | undefined;

export function forgetTempFiles(): void {
  folders.clear();
  records.clear();
  setUpAt.clear();
  roots = undefined;
}

/** The temp folder under both its names, since it may be a symbolic link, as on macOS. */
function tempRoots(): string[] {
  const root = resolve(tmpdir());
  return exists(root) ? [root, realFs.realpathSync(root)] : [root];
}

/**
 * Returns the absolute path if it is in the temp folder. A project that is itself in the temp
 * folder does not count.
 */
function tempPathOf(argument: unknown): string | undefined {
  if (!isTracking() || isInReplay()) return undefined;
  try {
    const label = pathLabel(argument);
    if (label === '') return undefined;
    const path = resolve(cwd(), label.startsWith('file:') ? fileURLToPath(label) : label);
    roots ??= tempRoots();
    const root = roots.find((one) => (path + sep).startsWith(one + sep));
    if (!root) return undefined;
    const project = cwd() + sep;
    return project.startsWith(root + sep) && path.startsWith(project) ? undefined : path;
  } catch {
    // Node reports a bad path itself.
    return undefined;
  }
}

const isOfProject = ({ url }: RawFrame): boolean => whoseCode(url).whose === 'project';

/** Whether the test made the request, either itself or through a library such as `tmp` or `fs-extra`. */
function isTestsOwn({ frames }: Request): boolean {
  const callers = frames.map(({ url }) => whoseCode(url).whose);
  const asker = callers.find((whose) => whose !== 'dependency');
  return asker !== undefined && asker !== 'project';
}

/** A file that a library writes while a module is loading is taken to be its cache, such as a compiler's. */
function isLoadersCache({ frames }: Request, entry: AnyFunction): boolean {
  if (originOf(frames[0]?.url ?? '') === 'project') return false;
  return callSites(LOADER_DEPTH, entry).some((site) => site.getFileName()?.startsWith('node:internal/modules/'));
}

function isForCodeUnderTest(path: string, request: Request, entry: AnyFunction): boolean {
  if (isTestsOwn(request) || isLoadersCache(request, entry)) return false;
  let isInKnownFolder = roots?.includes(dirname(path)) === true;
  for (let above = dirname(path); above !== dirname(above); above = dirname(above)) {
    const folder = folders.get(above);
    if (folder?.isTests || folder?.recordedIn === currentEpoch()) return false;
    isInKnownFolder ||= folder !== undefined;
  }
  // A library that writes into an existing folder, without being called by the project, is keeping
  // a cache.
  return isInKnownFolder || request.frames.some(isOfProject);
}

function record(className: TempFile['className'], path: string, request: Request): void {
  const earlier = records.get(path);
  if (earlier) earlier.isReplaced = true;
  const file = new TempFile(request, className, path);
  records.set(path, file);
  track(file, request);
}

/** A library that writes from a callback has no project line on its stack. So add the line that set up its folder. */
function withProjectLine(request: Request, path: string): Request {
  const [line, ...others] = setUpAt.get(dirname(path))?.values() ?? [];
  const isKnown = line !== undefined && others.length === 0;
  return isKnown && !request.frames.some(isOfProject) ? { ...request, frames: [...request.frames, line] } : request;
}

function noteSetUp(folder: string, { frames }: Request): void {
  const line = frames.find(isOfProject);
  if (!line || line === frames[0]) return;
  setUpAt.set(folder, (setUpAt.get(folder) ?? new Map()).set(`${line.url}:${line.line}`, line));
}

/** Called before something writes to `argument`, which may make a file there. */
export function noticeWrite(argument: unknown, entry: AnyFunction, rule: CallerRule = {}): void {
  const path = tempPathOf(argument);
  const request = path !== undefined && !exists(path) ? unhookedRequest(entry, rule) : undefined;
  if (path && request && isForCodeUnderTest(path, request, entry))
    record('TempFile', path, withProjectLine(request, path));
}

/** Decides who a folder belongs to while the caller is still on the stack. Call the result with the folder's path. */
function folderNoter(path: string, entry: AnyFunction, isNew: boolean): ((made: string) => void) | undefined {
  const request = unhookedRequest(entry);
  if (!request) return undefined;
  noteSetUp(path, request);
  if (roots?.includes(path)) return undefined;
  const isRecorded = isNew && isForCodeUnderTest(path, request, entry);
  const isTests = isTestsOwn(request) || isLoadersCache(request, entry);
  return (made) => {
    if (isNew || !folders.has(made)) folders.set(made, { isTests, ...(isRecorded && { recordedIn: currentEpoch() }) });
    if (isRecorded) record('TempFolder', made, request);
  };
}

function mkdir(call: Call): unknown {
  const path = tempPathOf(call.args[0]);
  // Code that passes `recursive` is ensuring a folder that it means to keep. Files that it leaves
  // there still count.
  const isKept = (call.args[1] as { recursive?: boolean } | undefined)?.recursive === true;
  if (path) folderNoter(path, call.entry, !isKept && !exists(path))?.(path);
  return call.proceed();
}

function mkdtemp(call: Call): unknown {
  // The prefix may end with a separator, and Node adds six characters to it.
  const prefix = tempPathOf(`${pathLabel(call.args[0])}XXXXXX`);
  const note = prefix && folderNoter(prefix, call.entry, true);
  if (!note) return call.proceed();
  const made = <Result>(result: Result): Result => {
    const path = pathLabel((result as { path?: unknown } | undefined)?.path ?? result);
    if (path !== '') note(resolve(cwd(), path));
    return result;
  };
  const callback = call.args.at(-1);
  if (typeof callback === 'function') {
    call.args[call.args.length - 1] = (...results: unknown[]) => {
      made(results[1]);
      return callback(...results);
    };
  }
  const result = call.proceed();
  return result instanceof Promise ? awaited(result, made) : made(result);
}

/** Uses `await`, because `then` would cut the caller's frames from the stack of a rejection. */
async function awaited(promise: Promise<unknown>, next: (result: unknown) => unknown): Promise<unknown> {
  return next(await promise);
}

function creates(flags: unknown): boolean {
  return typeof flags === 'number'
    ? (flags & fs.constants.O_CREAT) !== 0
    : typeof flags === 'string' && /[wa]/.test(flags);
}

function patchEveryForm(name: string, intercept: (call: Call) => unknown): void {
  patch(fs, [name, `${name}Sync`], intercept);
  patch(fs.promises, name, intercept);
}

export function trackTempFiles(): void {
  const writesTo = (index: number) => (call: Call) => {
    noticeWrite(call.args[index], call.entry);
    return call.proceed();
  };
  for (const name of ['writeFile', 'appendFile']) patchEveryForm(name, writesTo(0));
  for (const name of ['copyFile', 'cp', 'rename']) patchEveryForm(name, writesTo(1));
  patchEveryForm('open', (call) => (creates(call.args[1]) ? writesTo(0)(call) : call.proceed()));
  patchEveryForm('mkdir', mkdir);
  patchEveryForm('mkdtemp', mkdtemp);
  patchEveryForm('mkdtempDisposable', mkdtemp);
}
