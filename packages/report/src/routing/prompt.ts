import { join } from 'node:path';
import { terminalText } from '@leaktight/model';
import {
  acquireLock,
  clearProgress,
  describeProcess,
  errorCode,
  fs,
  isAlive,
  openTerminal,
  roomForSummary,
  runnerPid,
  sharedFolder,
  sleepSync,
  type Terminal,
  writeToDescriptor,
} from '@leaktight/platform';
import { abortRun } from './abort.ts';

type Answer = 'abort' | 'retry' | 'ignore' | 'ignore-all';

const QUESTION = '[a]bort the run, [r]etry in the debugger, [i]gnore, ignore a[l]l? ';
const ANSWERS: [RegExp, Answer][] = [
  [/^(?:a|abort)$/, 'abort'],
  [/^(?:r|retry)$/, 'retry'],
  [/^(?:i|ignore)$/, 'ignore'],
  [/^(?:l|all|ia|ignore[ -]?all)$/, 'ignore-all'],
];
/** A runner in watch mode puts the terminal in raw mode, where Ctrl-C and Ctrl-D arrive as characters. */
const CONTROL_KEYS: Record<string, Answer> = { '\x03': 'abort', '\x04': 'ignore-all' };

/** Where the workers of this run keep what was asked. Making one clears away those of runs that are over. */
function runFolder(): string {
  const shared = sharedFolder();
  const runner = runnerPid();
  const folder = join(shared, `run-${runner}-${describeProcess(runner)?.started ?? ''}`);
  if (fs.mkdirSync(folder, { recursive: true }) === undefined) return folder;
  for (const name of fs.readdirSync(shared)) {
    const pid = /^run-(\d+)-/.exec(name)?.[1];
    if (pid && !isAlive(Number(pid))) fs.rmSync(join(shared, name), { recursive: true, force: true });
  }
  return folder;
}

/** A line, or one key in raw mode. Empty at the end of input. */
function readInput(descriptor: number): string {
  const buffer = Buffer.alloc(256);
  for (;;) {
    try {
      return buffer.toString('utf8', 0, fs.readSync(descriptor, buffer));
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN' && errorCode(error) !== 'EINTR') return '';
      sleepSync(20);
    }
  }
}

function ask({ input, output }: Terminal, text: string): Answer {
  clearProgress();
  for (;;) {
    writeToDescriptor(output, `\n${terminalText(text)}\n${QUESTION}${roomForSummary()}`);
    const typed = readInput(input);
    if (!typed.endsWith('\n')) writeToDescriptor(output, '\n');
    if (typed === '') return 'ignore-all';
    const word = typed.trim().toLowerCase();
    const answer = ANSWERS.find(([pattern]) => pattern.test(word))?.[1] ?? CONTROL_KEYS[typed.charAt(0)];
    if (answer) return answer;
  }
}

function askInTurn(terminal: Terminal, text: string, identity: string): Answer {
  const folder = runFolder();
  const asked = join(
    folder,
    process.getBuiltinModule('node:crypto').createHash('sha256').update(identity).digest('hex'),
  );
  const isSettled = () => fs.existsSync(asked) || fs.existsSync(join(folder, 'ignore-all'));
  if (isSettled()) return 'ignore';
  const release = acquireLock(join(folder, 'lock'));
  try {
    // The run was aborted at another worker's prompt, and this worker survived by handling the
    // interrupt itself.
    if (fs.existsSync(join(folder, 'abort'))) abortRun();
    if (isSettled()) return 'ignore';
    fs.writeFileSync(asked, '');
    const answer = ask(terminal, text);
    if (answer === 'ignore-all' || answer === 'abort') fs.writeFileSync(join(folder, answer), '');
    if (answer === 'abort') abortRun();
    return answer;
  } finally {
    release();
  }
}

/** Asks once in a run for each `identity`, one worker at a time. Returns whether the user wants the debugger. */
export function promptForRetry(text: string, identity: string): boolean {
  const terminal = openTerminal();
  if (!terminal) return false;
  try {
    return askInTurn(terminal, text, identity) === 'retry';
  } finally {
    terminal.close();
  }
}
