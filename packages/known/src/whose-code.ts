import type { Frame } from '@leaktight/model';
import { LIBRARIES } from './libraries.ts';
import type { KnownLibrary } from './library.ts';
import { forwardSlashes, scriptPath } from './script-path.ts';

/** `project` is the code under test, and `test` the project's tests, their helpers and their mocks. */
export type Whose = 'project' | 'test' | 'test-tool' | 'dependency' | 'runner' | 'node';

export interface Authorship {
  whose: Whose;
  /** The installed package that the script is part of. */
  package?: string | undefined;
  library?: KnownLibrary | undefined;
  isChecker?: true;
}

/** Node's own code, and code that has no file to show. */
const NO_SOURCE_FILE = /^(?:$|node:|wasm:|evalmachine\.|<anonymous>$)/;
const TEST_FILE =
  /[.-](test|spec|mock|fake|stub)s?\.\w+$|(^|\/)(setupTests|(vitest|jest)[.-]setup|test-?(utils|helpers|setup))\.\w+$/i;
const TEST_FOLDER =
  /(^|\/)(__(tests?|mocks|fixtures)__|tests?|specs?|mocks|fakes|stubs|test-?(utils|helpers|support))\//i;
const REMEMBERED_SCRIPTS = 5000;

/** Where the bundle is, which is outside node_modules when the package is linked. */
const ownFolder = typeof __dirname === 'string' ? `${forwardSlashes(__dirname)}/` : undefined;
const answers = new Map<string, Authorship>();
let rootFolder: string | undefined;
let runningTestFile: string | undefined;

/**
 * Sets the project's root, so that a node_modules folder above it is ignored, and the running test
 * file, which counts as test code whatever its name.
 */
export function setProjectCode(root: string, testFile?: string): void {
  rootFolder = forwardSlashes(root).replace(/\/?$/, '/');
  runningTestFile = testFile && forwardSlashes(testFile);
  answers.clear();
}

/** npm, pnpm and Yarn's archives all put a package's files under a last `node_modules/NAME`. */
function packageIn(path: string): string | undefined {
  const name = /^(?:.*\/)?node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(path)?.[1];
  return name?.startsWith('.') ? undefined : name;
}

function findAuthorship(url: string): Authorship {
  const absolute = forwardSlashes(scriptPath(url));
  if (url.startsWith('leaktight:') || (ownFolder && absolute.startsWith(ownFolder))) {
    return { whose: 'runner', package: packageIn(absolute), isChecker: true };
  }
  const isInRoot = rootFolder !== undefined && absolute.startsWith(rootFolder);
  const path = isInRoot ? absolute.slice(rootFolder?.length) : absolute;
  const name = packageIn(path);
  const library = LIBRARIES.find((one) => (name && one.packages?.test(name)) || one.scripts?.test(absolute));
  if (NO_SOURCE_FILE.test(url)) return { whose: 'node', library };
  if (library) return { whose: library.role, package: name, library };
  // A linked workspace is loaded by its real path, and so is the project's.
  if (/(?:^|\/)node_modules\//.test(path)) return { whose: 'dependency', package: name };
  // The names of folders above the root say nothing about the code, so they are ignored.
  const named = isInRoot || !/^([A-Za-z]:)?\//.test(path) ? path : path.split('/').slice(-2).join('/');
  return {
    whose: absolute === runningTestFile || TEST_FILE.test(named) || TEST_FOLDER.test(named) ? 'test' : 'project',
  };
}

/** The one answer to "whose code is this?", for a path, a file URL or a `node:` name. */
export function whoseCode(url: string): Authorship {
  let answer = answers.get(url);
  if (answer) return answer;
  if (answers.size >= REMEMBERED_SCRIPTS) answers.clear();
  answer = findAuthorship(url);
  answers.set(url, answer);
  return answer;
}

/** Whose code it is, in the coarser terms of a report: tests count as the project, and test tools as dependencies. */
export function originOf(url: string): Frame['origin'] {
  const { whose } = whoseCode(url);
  return whose === 'test' ? 'project' : whose === 'test-tool' ? 'dependency' : whose;
}

export function packageOf(url: string): string | undefined {
  return whoseCode(url).package;
}

/** Whether the script is the project's own, its tests included. */
export function isProjectsCode(url: string): boolean {
  const { whose } = whoseCode(url);
  return whose === 'project' || whose === 'test';
}
