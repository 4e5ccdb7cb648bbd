import type { NotReplayed, Subject, TestAccount } from '@leaktight/model';
import { readBytes, refuseNewerVersion } from '@leaktight/options';
import { type Entry, FINDINGS_VERSION, type StoredCheck } from './entries.ts';
import type { FileResults } from './run-results.ts';

const isText = (value: unknown): boolean => typeof value === 'string';

const isSubject = (subject: Subject): boolean => isText(subject.file) && subject.names.every(isText);

const isReason = ({ reason, detail = '', setting = '' }: Partial<NotReplayed>): boolean =>
  [reason, detail, setting].every(isText);

function isWhole(entry: Entry): boolean {
  switch (entry.type) {
    case 'start':
      return entry.version === FINDINGS_VERSION && isText(entry.file) && Number.isFinite(entry.startedAt);
    case 'finding':
    case 'undecided': {
      const { id, level, kind, className, fix, count, stack, keptAt = [], changeAt, causes = [] } = entry.finding;
      const frames = [...stack, ...keptAt, ...(changeAt ? [changeAt] : [])];
      const { keys = [], untried = { what: '', why: '' } } = entry.finding;
      const evidence = [...causes, ...keys, untried.what, untried.why, untried.setting ?? ''];
      const texts = [id, level, kind, className, fix, ...evidence, ...frames.map((frame) => frame.file)];
      return isSubject(entry.subject) && texts.every(isText) && typeof count === 'number';
    }
    case 'excused':
      return isSubject(entry.subject) && [entry.reason, ...(entry.causes ?? [])].every(isText);
    case 'unchecked':
      return isSubject(entry.subject) && isReason(entry);
    case 'checked':
      return isSubject(entry.subject) && (entry.why === undefined || isReason(entry.why));
    case 'not-run':
      return isSubject(entry.subject);
    case 'checker-failed':
      return isText(entry.message);
    case 'rule':
      return isText(entry.rule.reason);
    default:
      return isText(entry.type);
  }
}

function parseLine(path: string, line: string): Entry | undefined {
  let entry: Entry;
  try {
    entry = JSON.parse(line);
  } catch {
    return undefined;
  }
  refuseNewerVersion(path, entry, FINDINGS_VERSION);
  try {
    return isWhole(entry) ? entry : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Earlier releases did not store `judgedBy`, but it can be inferred: they had only one way to judge
 * a heap in each mode.
 */
function judgedByOf({ judgedBy, heap, subject }: StoredCheck, { mode }: FileResults): TestAccount['judgedBy'] {
  if (judgedBy !== undefined) return judgedBy;
  if (!heap) return 'resources';
  return subject.scope === 'block' || mode.heap === 'snapshot' ? 'snapshot' : 'replay';
}

function apply(results: FileResults, entry: Entry): void {
  switch (entry.type) {
    case 'finding':
      results.findings.push({ subject: entry.subject, finding: entry.finding });
      break;
    case 'undecided':
      results.undecided.push({ subject: entry.subject, finding: entry.finding });
      break;
    case 'excused': {
      const { type: _type, ...excuse } = entry;
      results.excused.push(excuse);
      break;
    }
    case 'checked': {
      const { type: _type, ...check } = entry;
      results.checked.push({ ...check, judgedBy: judgedByOf(check, results) });
      break;
    }
    case 'unchecked': {
      const { type: _type, ...gap } = entry;
      results.unchecked.push(gap);
      break;
    }
    case 'not-run':
      results.notRun.push(entry.subject);
      break;
    case 'checker-failed':
      results.checkerFailures.push(entry.message);
      break;
    case 'rule':
      results.rules.push({ rule: entry.rule, matched: entry.matched });
      break;
    case 'mode':
      results.mode = { heap: entry.heap, strict: entry.strict };
      break;
    case 'too-few-checked':
      results.tooFewChecked = { percent: entry.percent, minimum: entry.minimum };
      break;
    case 'end':
      results.finished = true;
      break;
  }
}

function linesOf(path: string): string[] {
  try {
    return readBytes(path).toString().trim().split('\n');
  } catch {
    return [];
  }
}

/** Keeps every line that is whole, and adds to `problems` for the others. Throws `ConfigError` for a newer format. */
export function readJournal(path: string, problems: string[]): FileResults | undefined {
  const lines = linesOf(path);
  const [start, ...entries] = lines.map((line) => parseLine(path, line));
  if (start?.type !== 'start') {
    problems.push(`${path} is damaged or cannot be read, and its results are left out.`);
    return undefined;
  }
  const { type: _type, version: _version, ...heading } = start;
  const results: FileResults = {
    ...heading,
    finished: start.runner === 'none',
    mode: { heap: 'off', strict: false },
    findings: [],
    undecided: [],
    excused: [],
    checked: [],
    unchecked: [],
    notRun: [],
    checkerFailures: [],
    rules: [],
  };
  for (const entry of entries) if (entry !== undefined) apply(results, entry);
  const damaged = entries.indexOf(undefined);
  if (damaged >= 0) {
    problems.push(`${path} is damaged at line ${damaged + 2}, so the results of ${start.file} may be incomplete.`);
    results.finished = false;
  }
  return results;
}
