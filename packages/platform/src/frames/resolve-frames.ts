import { isAbsolute } from 'node:path';
import { originOf, packageOf, portablePath, scriptPath } from '@leaktight/known';
import { type Frame, isUsersOrigin, type RawFrame } from '@leaktight/model';
import { host } from '../host.ts';
import { fs } from '../originals.ts';
import { type Script, scriptsOf } from './scripts.ts';
import type { Position } from './source-map.ts';
import { positionFromStackFormatter } from './stack-formatter.ts';

/** The frames of a browser's page arrive already mapped. */
const isOriginal = (frame: RawFrame): boolean => 'isOriginal' in frame;

function isMappable(frame: RawFrame): boolean {
  if (isOriginal(frame)) return false;
  const { url, line, column } = frame;
  return isUsersOrigin(originOf(url)) && line >= 1 && Number.isFinite(column) && isAbsolute(scriptPath(url));
}

function positionOf(frame: RawFrame, script: Script | undefined): Position & { isHelper?: true } {
  if (isOriginal(frame)) return { path: frame.url, line: frame.line, column: frame.column };
  const shift = frame.line === 1 ? (script?.firstLineShift ?? 0) : 0;
  // A module's own function starts in the runner's wrapper, before the first column.
  const ran = { path: scriptPath(frame.url), line: frame.line, column: Math.max(1, frame.column - shift) };
  const map = script?.map;
  const original = map
    ? map.original(ran.line, ran.column)
    : positionFromStackFormatter(frame.url, ran.line, ran.column);
  // A line that the map lacks is a compiler's helper. The first line is exempt, since the module's
  // own function starts there.
  if (!original && ran.line > 1 && map?.compiles(ran.path)) return { ...ran, isHelper: true };
  if (!original || original.path === ran.path) return original ?? ran;
  // Many packages ship maps without sources, and a frame is of use only if its file can be opened.
  const unpublished = originOf(ran.path) === 'dependency' && !fs.existsSync(original.path);
  return unpublished ? ran : original;
}

/** Takes off what compilers add to the names that V8 infers. */
function writtenName(functionName: string): string {
  return functionName
    .replace(/__(?:vite_ssr|vi)_export_default__/, 'default')
    .replace(/__(?:vite_ssr|vi)_(?:import_\d+|exports)__\./, '')
    .replace(/^(?:Object\.)?<anonymous>$/, '');
}

function lookUpScripts(frames: RawFrame[]): (Script | undefined)[] {
  try {
    return scriptsOf(frames);
  } catch {
    // Without an inspector (the permission model denies it), unmapped frames are better than no report.
    return [];
  }
}

/** Source-maps frames through whatever compiled their scripts. A frame that cannot be mapped stays as it is. */
export function resolveFrames(raw: readonly RawFrame[], root: string): Frame[] {
  return host.untracked(() => {
    const mappable = raw.filter(isMappable);
    const scripts = lookUpScripts(mappable);
    return raw.map((frame) => {
      const { path, line, column, isHelper } = positionOf(frame, scripts[mappable.indexOf(frame)]);
      const file = portablePath(path, root);
      const name = packageOf(path);
      // A compiler's helper, such as `__awaiter`, is on no line of the user's file.
      const origin = isHelper ? 'runner' : originOf(path);
      const resolved = { functionName: writtenName(frame.functionName), file, line, column, origin };
      return name === undefined ? resolved : { ...resolved, package: name };
    });
  });
}
