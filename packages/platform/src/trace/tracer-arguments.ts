import { badArgument } from '../bad-argument.ts';

const isName = (value: unknown) => typeof value === 'string' && value !== '';

const OPTIONS: Record<string, [expected: string, accepts: (value: unknown) => boolean]> = {
  enabled: ['true or false', (value) => typeof value === 'boolean'],
  file: ["'stdout', 'stderr' or a path", isName],
  categories: ['an array of names', (value) => Array.isArray(value) && value.every(isName)],
};

export function checkTracerArguments(name: unknown, options: unknown = {}): void {
  if (!isName(name)) throw badArgument('the name of a tracer or category', 'a string that is not empty', name);
  if (typeof options !== 'object' || options === null) throw badArgument("a tracer's options", 'an object', options);
  for (const [key, value] of Object.entries(options)) {
    const rule = Object.hasOwn(OPTIONS, key) ? OPTIONS[key] : undefined;
    if (!rule) throw badArgument("a tracer's option", "'enabled', 'file' or 'categories'", key);
    const [expected, accepts] = rule;
    if (value !== undefined && !accepts(value)) throw badArgument(`the tracer option '${key}'`, expected, value);
  }
}
