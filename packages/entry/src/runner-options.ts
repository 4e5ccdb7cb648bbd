import type { Options } from '@leaktight/options';

/** Where a runner's config carries the options: a key of Vitest's `provide`, and of Jest's `globals`. */
export const OPTIONS_KEY = '__leaktight__';

const PATTERN = '$regexp';

/** Runners send their config to workers as JSON, which has no regular expressions. */
export function encodeOptions(options: Partial<Options>, caller: string): string {
  return JSON.stringify(options, (key, value: unknown) => {
    if (typeof value === 'function') {
      throw new TypeError(
        `${caller}: "${key}" is a function, which cannot be sent to the test workers. ` +
          'Give this rule to configure() in a setup file.',
      );
    }
    return value instanceof RegExp ? { [PATTERN]: [value.source, value.flags] } : value;
  });
}

export function decodeOptions(text: string): Partial<Options> {
  return JSON.parse(text, (_, value) => (value?.[PATTERN] ? Reflect.construct(RegExp, value[PATTERN]) : value));
}
