import { locatorIn, parseJson, readTextFile, refuseNewerVersion } from './json-file.ts';
import { CONFIG_FILE_SHAPE } from './option-shapes.ts';
import type { Options } from './options.ts';
import { checkShape } from './shape.ts';

const VERSION = 1;
const LIMIT_MIB = 1;

/** The options that the file sets, without defaults. Throws `ConfigError`. */
export function readConfigFile(path: string): Partial<Options> {
  const text = readTextFile(path, LIMIT_MIB);
  const value = parseJson(path, text, { comments: true });
  if (value === undefined) return {};
  refuseNewerVersion(path, value, VERSION);
  const checked = checkShape(CONFIG_FILE_SHAPE, value, locatorIn(path, text)) as Record<string, unknown>;
  const { $schema: _schema, version: _version, ...options } = checked;
  return options;
}
