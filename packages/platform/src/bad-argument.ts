import { inspect } from 'node:util';
import { shortText } from '@leaktight/model';

export function badArgument(what: string, expected: string, value: unknown): TypeError {
  return new TypeError(`leaktight: ${what} must be ${expected}, not ${shortText(inspect(value, { depth: 1 }), 100)}`);
}
