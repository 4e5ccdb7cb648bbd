import { anyKnown, originOf, whoseCode } from '@leaktight/known';
import type { Frame, RawFrame } from '@leaktight/model';
import { callSites } from './call-sites.ts';
import type { AnyFunction } from './patch.ts';

/** Which frames may be skipped between a patched function and the user's call of it. */
export interface CallerRule {
  /**
   * Node's modules that act for their caller here. A call from any other module of Node is Node's
   * own, and is not tracked.
   */
  throughNode?: RegExp;
  /** Other files whose frames are passed over, though the runner or the DOM library owns them. */
  through?: (url: string) => boolean;
  /**
   * Set when another of leaktight's patches can be on the stack. Otherwise a call from leaktight is
   * its own, and is not tracked.
   */
  throughChecker?: boolean;
  /** The runner may stand between a library and the project, as Jest's `require` does while a module loads. */
  throughRunner?: boolean;
  /** A test tool's own hook, such as one that unmounts what a test rendered, counts as the project's. */
  inToolsHooks?: boolean;
}

export interface Maker {
  frames: RawFrame[];
  /** The runner is on the stack, so the call comes straight from a test or hook, and not from work left running. */
  calledByRunner: boolean;
  /** Made for a keep-alive pool. */
  pooled: boolean;
  /** The call is one of a hot loop, and this is the stack of an earlier one. */
  reused?: true;
}

type Role = Frame['origin'] | 'checker' | 'relay' | 'dom';

const isRelay = anyKnown(({ relays }) => relays);
const isPool = anyKnown(({ pools }) => pools);
const isShared = anyKnown(({ resources }) => resources?.usedByTests);

export const THROUGH_PAGE_WRAPPERS: CallerRule = { through: anyKnown(({ resources }) => resources?.wrapsPage) };

const USUAL_DEPTH = 14;
const FULL_DEPTH = 100;
const KEPT_FRAMES = 10;
/** The project's own frames are kept however deep the library is, because the fix is worked out from them. */
const KEPT_PROJECT_FRAMES = 4;
const REMEMBERED_FILES = 5000;

const roles = new Map<string, Role>();
let ownFile: string | undefined;

export function forgetFileRoles(): void {
  roles.clear();
}

function roleOf(url: string): Role {
  let role = roles.get(url);
  if (role) return role;
  ownFile ??= callSites(1, callSites)[0]?.getFileName() ?? undefined;
  if (url === ownFile) role = 'checker';
  else if (isRelay(url)) role = 'relay';
  // The runner uses these libraries only in its main process. In a test worker, it is a test that
  // called them.
  else if (isShared(url)) role = 'dependency';
  else role = whoseCode(url).library?.isDom ? 'dom' : originOf(url);
  if (roles.size >= REMEMBERED_FILES) roles.clear();
  roles.set(url, role);
  return role;
}

export function isProjectFrame(frame: RawFrame): boolean {
  return roleOf(frame.url) === 'project';
}

function toFrame(site: NodeJS.CallSite, url: string): RawFrame {
  const functionName = site.getFunctionName() ?? '';
  return {
    functionName: functionName && site.isConstructor() ? `new ${functionName}` : functionName,
    url,
    line: site.getLineNumber() ?? 0,
    column: site.getColumnNumber() ?? 0,
  };
}

function readStack(entry: AnyFunction, rule: CallerRule, depth: number): Maker | undefined {
  const sites = callSites(depth, entry);
  const maker: Maker = { frames: [], calledByRunner: false, pooled: false };
  let reachedProject = false;
  let projectFrames = 0;
  let outermost = '';

  for (let index = 0; index < sites.length; index++) {
    const site = sites[index] as NodeJS.CallSite;
    const url = site.getFileName();
    if (!url) continue;
    const role = roleOf(url);
    maker.pooled ||= !reachedProject && rule.throughNode !== undefined && isPool(url);
    if (maker.frames.length === 0) {
      if (role === 'relay' || (role === 'checker' && rule.throughChecker) || rule.through?.(url)) continue;
      if (role === 'node' ? !rule.throughNode?.test(url) : role !== 'project' && role !== 'dependency')
        return undefined;
    }
    if (role === 'runner') {
      // A library that the runner called, such as a compiler, works for the runner.
      if (!reachedProject && rule.throughRunner) continue;
      if (!reachedProject && !(rule.inToolsHooks && whoseCode(outermost).whose === 'test-tool')) return undefined;
      maker.calledByRunner = true;
      break;
    }
    if (role !== 'project' && role !== 'dependency') continue;
    if (maker.frames.length < KEPT_FRAMES || (role === 'project' && projectFrames < KEPT_PROJECT_FRAMES)) {
      maker.frames.push(toFrame(site, url));
    }
    if (role === 'project') projectFrames++;
    reachedProject = projectFrames > 0;
    outermost = url;
  }
  if (!reachedProject && !maker.calledByRunner && sites.length === USUAL_DEPTH && depth === USUAL_DEPTH) {
    return readStack(entry, rule, FULL_DEPTH);
  }
  return maker.frames.length > 0 ? maker : undefined;
}

/**
 * Finds the user's code that called `entry`. Returns undefined if Node, the runner or leaktight
 * called it for itself.
 */
export function findMaker(entry: AnyFunction, rule: CallerRule): Maker | undefined {
  return readStack(entry, rule, USUAL_DEPTH);
}
