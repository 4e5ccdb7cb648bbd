import { resolve } from 'node:path';
import { originOf } from '@leaktight/known';
import type { RawFrame } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';

/** Angular's builder sets this global. It bundles the code under test into the script of the test file. */
const ANGULAR_BUILDER = Symbol.for('@angular/cli/testbed-setup');

/**
 * The file that says whose code a frame is. That is its script, unless tests and the code under test share one. Only
 * then is the source map read, because that takes a pass over all of V8's scripts.
 */
export function fileOfAuthor(frame: RawFrame): string {
  if (!(ANGULAR_BUILDER in globalThis) || originOf(frame.url) !== 'project') return frame.url;
  const [written] = resolveFrames([frame], projectRoot());
  return written ? resolve(projectRoot(), written.file) : frame.url;
}
