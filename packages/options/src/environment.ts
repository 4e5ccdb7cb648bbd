import { ConfigError } from './config-error.ts';
import { mergeOptions } from './merge.ts';
import { nameDistance } from './nearest-name.ts';
import { OPTION_FIELDS, OPTIONS_SHAPE } from './option-shapes.ts';
import type { Options } from './options.ts';
import { checkShape, type Shape } from './shape.ts';

const PREFIX = 'LEAKTIGHT_';
export const RUN_ID_VARIABLE = 'LEAKTIGHT_RUN_ID';

interface Variable {
  path: string[];
  shape: Shape;
}

/** One variable for each option that text can express, named for its path: `LEAKTIGHT_BUDGET_BYTES`. */
function variablesOf(fields: Record<string, Shape>, parents: string[] = []): [string, Variable][] {
  return Object.entries(fields).flatMap(([key, shape]): [string, Variable][] => {
    const path = [...parents, key];
    if (shape.type === 'object') return variablesOf(shape.fields, path);
    if (shape.type === 'list' && shape.item.type === 'object') return [];
    const name = path.join('_').replace(/[A-Z]/g, '_$&').replaceAll('-', '_').toUpperCase();
    const shortName = name.replace(/^(REPORT|LEVEL)S_/, '$1_').replace(/_DESTINATIONS$/, '');
    return [[PREFIX + shortName, { path, shape }]];
  });
}

/** Splits at commas, but not those inside a glob's braces. */
const items = (text: string): string[] =>
  text
    .split(/,(?![^{]*\})/)
    .map((item) => item.trim())
    .filter((item) => item !== '' && item !== 'none');

/** Text that does not fit is returned as it is, for validation to refuse. */
function parse(shape: Shape, text: string): unknown {
  switch (shape.type) {
    case 'boolean':
      if (/^(1|true|yes|on)$/i.test(text)) return true;
      return /^(0|false|no|off)$/i.test(text) ? false : text;
    case 'integer':
    case 'either':
      return /^-?\d+$/.test(text) ? Number(text) : text;
    case 'list':
      return items(text);
    case 'record':
      return Object.fromEntries(items(text).map((component) => [component, { enabled: true }]));
    default:
      return text;
  }
}

export function environmentOptions(environment: NodeJS.ProcessEnv): Partial<Options> {
  const names = Object.keys(environment).filter((name) => name.startsWith(PREFIX) && name !== RUN_ID_VARIABLE);
  if (names.length === 0) return {};
  const variables = new Map(variablesOf(OPTION_FIELDS));
  variables.set(`${PREFIX}TRACE_FILE`, { path: ['trace', '*', 'file'], shape: { type: 'text' } });
  let options: Partial<Options> = {};
  for (const name of names) {
    const text = environment[name]?.trim();
    if (!text) continue;
    const variable = variables.get(name);
    if (variable === undefined) {
      // Only a near miss is refused: a project may have variables of its own with this prefix.
      const meant = [...variables.keys(), RUN_ID_VARIABLE].find((known) => nameDistance(name, known) <= 2);
      if (meant !== undefined) throw new ConfigError(`${name}: unknown variable. Did you mean ${meant}?`);
      continue;
    }
    const value = variable.path.reduceRight((inner, key) => ({ [key]: inner }), parse(variable.shape, text));
    options = mergeOptions(options, checkShape(OPTIONS_SHAPE, value, () => name) as Partial<Options>);
  }
  return options;
}
