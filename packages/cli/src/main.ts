import { plainText } from '@leaktight/model';
import { ConfigError } from '@leaktight/options';
import { acceptCommand } from './accept-command.ts';
import { unknownName } from './arguments.ts';
import { CommandError } from './command-error.ts';
import { diffCommand } from './diff-command.ts';
import { EXIT } from './exit-codes.ts';
import { COMMAND_HELP, EXIT_HELP, HELP } from './help.ts';
import { reportCommand } from './report-command.ts';
import { ownVersion } from './version.ts';

const COMMANDS = { report: reportCommand, accept: acceptCommand, diff: diffCommand };

const isCommand = (name: string): name is keyof typeof COMMANDS => Object.hasOwn(COMMANDS, name);
const asksForHelp = (argument: string): boolean => argument === '--help' || argument === '-h';

function show(text: string): number {
  process.stdout.write(text);
  return EXIT.done;
}

function dispatch([name, ...args]: string[]): number {
  if (name === undefined) {
    process.stderr.write(HELP);
    return EXIT.failed;
  }
  if (name === 'help' || asksForHelp(name)) return show(HELP);
  if (name === '--version' || name === '-v') return show(`${ownVersion()}\n`);
  if (!isCommand(name)) throw unknownName('command', name, [...Object.keys(COMMANDS), '--help', '--version']);
  if (args.some(asksForHelp)) return show(`Usage: ${COMMAND_HELP[name]}\n${EXIT_HELP}`);
  return COMMANDS[name](args);
}

function describeFailure(error: unknown): string {
  if (error instanceof CommandError || error instanceof ConfigError) return error.message;
  return `The command itself failed.\n${error instanceof Error ? error.stack : error}`;
}

/** Returns the exit code. A crash gets its own, as Node's default of 1 would read as a leak. */
export function main(args: string[]): number {
  try {
    return dispatch(args);
  } catch (error) {
    process.stderr.write(`leaktight: ${describeFailure(error).replace(/[^\n]+/g, plainText)}\n`);
    return EXIT.failed;
  }
}
