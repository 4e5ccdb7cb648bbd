import { join } from 'node:path';
import { causeText } from '@leaktight/model';
import { now, writeNotice } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';
import { readConfigFile } from './config-file.ts';
import { configFilePath, currentOptions, optionsWithFile, projectRoot } from './current.ts';
import { statSync } from './disk.ts';
import type { Options } from './options.ts';

const LOOK_EVERY_MS = 200;

/** Kept in a typed array, so that checking the file allocates nothing that a replay could take for a leak. */
const lastLook = new Float64Array(1);
let stamp: string | undefined;
let fromFile: Partial<Options> | undefined;
let base: Options | undefined;
let trace: Options['trace'] = {};

function stampOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats ? `${path} ${stats.ino} ${stats.size} ${stats.mtimeMs}` : '';
}

/** Returns whether the file changed. One that is invalid, perhaps half saved, leaves the settings as they were. */
function readEdits(): boolean {
  const path = configFilePath() ?? join(projectRoot(), 'leaktight.config.json');
  try {
    const latest = stampOf(path);
    if (latest === stamp) return false;
    stamp = latest;
    fromFile = latest === '' ? {} : readConfigFile(path);
    return true;
  } catch (error) {
    writeNotice(`leaktight: tracing keeps its settings: ${causeText(error)}`);
    return false;
  }
}

/**
 * The `trace` option, following edits to the config file. Tracers look at the file as they are used, so there is
 * no watcher to keep the process alive or to be reported, and a loop that never yields sees an edit too.
 */
export function liveTraceOptions(): Options['trace'] {
  const options = currentOptions();
  const time = now();
  if (options === base && Math.abs(time - (lastLook[0] ?? 0)) < LOOK_EVERY_MS) return trace;
  lastLook[0] = time;
  if (untracked(readEdits) || options !== base) trace = fromFile ? optionsWithFile(fromFile).trace : options.trace;
  base = options;
  return trace;
}
