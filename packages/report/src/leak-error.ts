import { resolve } from 'node:path';
import { type Finding, type Frame, frameToChange, plainText, type Subject, shortText } from '@leaktight/model';
import { host } from '@leaktight/platform';
import { type ReportedIn, renderFindings } from './text/render-findings.ts';

const STACK_DEPTH = 8;
/** Runners hide this frame, and so print no source code below a failure of one line. */
const HIDDEN_FRAME = '    at <anonymous>:1:1';

function stackLine({ functionName, file, line, column }: Frame): string {
  const place = `${plainText(resolve(host.root(), file))}:${line}:${column}`;
  // Runners find the file by the parentheses.
  const name = shortText(functionName, 100).replace(/[()]/g, '');
  return name ? `    at ${name} (${place})` : `    at ${place}`;
}

/** Never empty: Jest prints all but the first line of a message as a stack when no frame follows it. */
function stackLines(subject: Subject, findings: Finding[]): string[] {
  for (const finding of findings) {
    const site = frameToChange(finding);
    if (!site) continue;
    const isSite = ({ file, line, column }: Frame): boolean =>
      file === site.file && line === site.line && column === site.column;
    const stack = [finding.keptAt, finding.stack].find((one) => one?.some(isSite)) ?? [site];
    const frames = stack
      .slice(stack.findIndex(isSite))
      .filter(({ origin, line }) => origin === site.origin && line > 0);
    if (frames.length > 0) return frames.slice(0, STACK_DEPTH).map(stackLine);
  }
  if (subject.file === '') return ['    at leaktight (<anonymous>:1:1)'];
  return [stackLine({ functionName: '', file: subject.file, line: 1, column: 1, origin: 'project' })];
}

/** Fails the test that leaks. The message is the report, and the stack starts at the line to change. */
export class LeakError extends Error {
  declare readonly findings: Finding[];

  constructor(subject: Subject, findings: Finding[], reportedIn?: ReportedIn) {
    super(renderFindings(subject, findings, reportedIn));
    // Not enumerable, or runners would print the findings again as data.
    Object.defineProperty(this, 'findings', { value: findings });
    const fresh = findings.filter((finding) => !reportedIn?.has(finding));
    const frames = fresh.length === 0 && findings.length > 0 ? [HIDDEN_FRAME] : stackLines(subject, fresh);
    this.stack = [`${this.name}: ${this.message}`, ...frames].join('\n');
  }
}
Object.defineProperty(LeakError.prototype, 'name', { value: 'LeakError', writable: true, configurable: true });
