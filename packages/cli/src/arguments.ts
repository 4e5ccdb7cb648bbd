import { type ParseArgsConfig, parseArgs } from 'node:util';
import { nearestName } from '@leaktight/options';
import { CommandError } from './command-error.ts';

type OptionsConfig = NonNullable<ParseArgsConfig['options']>;
type Arguments<Options extends OptionsConfig> = ReturnType<
  typeof parseArgs<{ args: string[]; options: Options; allowPositionals: true }>
>;

export function unknownName(what: string, given: string, valid: readonly string[]): CommandError {
  const meant = nearestName(given, valid);
  const hint = meant === undefined ? `Use one of: ${valid.join(', ')}.` : `Did you mean ${meant}?`;
  return new CommandError(`Unknown ${what} '${given}'. ${hint}`);
}

/** Node's own messages for these mistakes neither suggest a name nor fit on a line. */
function checkOptions(args: string[], options: OptionsConfig): void {
  const names = Object.keys(options).map((name) => `--${name}`);
  for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
    if (token.kind !== 'option') continue;
    if (!names.includes(token.rawName)) throw unknownName('option', token.rawName, names);
    const takesValue = options[token.name]?.type === 'string';
    const lacksValue = !token.value || (!token.inlineValue && token.value.startsWith('-'));
    if (takesValue && lacksValue) throw new CommandError(`${token.rawName} needs a value.`);
    if (!takesValue && token.value !== undefined) throw new CommandError(`${token.rawName} takes no value.`);
  }
}

export function readArguments<Options extends OptionsConfig>(args: string[], options: Options): Arguments<Options> {
  checkOptions(args, options);
  return parseArgs({ args, options, allowPositionals: true });
}
