import { isProjectsCode, portablePath } from '@leaktight/known';
import { type Frame, type Observation, shortText } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';
import type { Experiment, Verdict } from '@leaktight/rule';
import { advise } from '../advice/advise.ts';
import type { SyntaxOf } from '../keeping/find-holder.ts';
import type { KeepingFrame } from '../keeping/keeping-stack.ts';
import type { ProvedCause } from './proved-causes.ts';
import type { Retention } from './retention.ts';

/** A report needs nothing live, so a page's retention can be described too. */
type Described = Omit<Retention, 'candidate' | 'holder'>;

const SHOWN_FRAMES = 4;
/** A snapshot has no text for a slice, or for a string that was joined. */
const UNREAD_STRING = /^"…?"$/;

const WHOSE = {
  'test-code': 'the test\'s own code keeps it; "test-code" in "levels" lowers all such leaks',
  'test-double': 'it grows in a test double that the code under test fills, so production may not keep it',
  'test-tool': 'a test tool keeps it, so production does not',
};

const UNTRIED: Record<Experiment, string> = {
  replay: 'whether it grows with each run',
  'new-keys': 'whether it grows with new keys',
  expiry: 'whether its entries expire',
  limit: 'whether it stops at a limit',
  soak: 'whether it stops after many runs, as it would if its keys came round again',
};

/** The statement, then the project's frames: those in between are a dependency's own business. */
function keptAtOf(frames: KeepingFrame[]): Frame[] {
  const shown = frames.filter((frame, index) => index === 0 || isProjectsCode(frame.url)).slice(0, SHOWN_FRAMES);
  return untracked(() => resolveFrames(shown, projectRoot()));
}

function notesOn({ kind, exhausted, evidence }: Described): string[] {
  return [
    ...(kind in WHOSE ? [WHOSE[kind as keyof typeof WHOSE]] : []),
    ...(evidence.asked === 'body'
      ? ["it grows when the test's body is repeated on one fixture, as it would in a program that keeps its owner"]
      : []),
    ...(exhausted ? ['the test could then not run again, as happens when a pool is used up'] : []),
    ...(evidence.owner === 'test' && !evidence.gainsObjects
      ? ['it gains no new object, so it may be a log that the tests keep']
      : []),
  ];
}

/** All that can be said with no snapshot. */
export function sketchOf({ entry, perRun, holderType, code, frames, sampled: observation }: Described): Observation {
  // Where the statement does not name its holder, as in `tableFor(name).set(…)`, its function stands for that.
  const [statement] = frames;
  const url = code?.url ?? statement?.url;
  const name = code?.name ?? `(filled by ${statement?.functionName || 'a callback'})`;
  const path =
    url === undefined
      ? undefined
      : { root: portablePath(url, projectRoot()), links: [{ name, type: holderType, growsBy: perRun }] };
  const fix = 'remove each entry when you are done with it';
  const sketch: Observation = {
    kind: 'heap',
    evidence: 'every-run',
    ...entry,
    count: perRun,
    stack: [],
    ...(path && { path }),
    fix,
  };
  // Accepted files may know such a holder by an id that is made of its test alone.
  if (path && !code) sketch.merged = [{ ...sketch, path: undefined }];
  if (!observation || !path) return observation ?? sketch;
  return {
    ...sketch,
    bytes: observation.bytes,
    stack: observation.stack,
    notes: observation.notes,
    merged: [observation],
  };
}

/** Another test's measurements, with this one's count. */
function takenFrom({ perRun, entry }: Described, { testName }: ProvedCause, measured: Observation): Observation {
  const { path, bytes, count, notes = [], preview: _preview, objectIds: _ids, snapshotFile: _file, ...same } = measured;
  const links = path?.links.map((link) => (link.growsBy ? { ...link, growsBy: perRun } : link)) ?? [];
  return {
    ...same,
    count: perRun,
    bytes: bytes && Math.round((bytes / count) * perRun),
    preview: entry.preview || undefined,
    stack: [],
    path: path && { ...path, links },
    notes: [...notes, `the holder, type and size were measured on "${shortText(testName, 60)}"`],
  };
}

/** What a report says of an undecided holder. */
export function describeUndecided({
  experiment,
  untried,
  isWarning,
}: Extract<Verdict, { verdict: 'undecided' }>): Partial<Observation> {
  const { why, setting } = untried;
  return {
    evidence: 'undecided',
    untried: { what: UNTRIED[experiment], why, ...(setting && { setting }) },
    ...(isWarning && { uncertain: true }),
  };
}

function statementOfVerdict(
  { evidence, keys }: Described,
  verdict: Exclude<Verdict, { verdict: 'harmless' }>,
): Partial<Observation> {
  const tests = evidence.experiments.replay?.outcome === 'broke' ? undefined : evidence.realRun?.tests;
  if (verdict.verdict === 'undecided') return { ...describeUndecided(verdict), tests };
  const { claim, isWarning } = verdict;
  // These have levels of their own, which can raise them.
  const hasOwnLevel = claim === 'per-key' || claim === 'never-removed' || evidence.owner === 'test-helper';
  return {
    evidence: claim,
    tests,
    ...(claim === 'per-key' && { keys }),
    ...(isWarning && !hasOwnLevel && { uncertain: true }),
  };
}

/** The report of a retention that is not harmless. Without `syntaxOf` it has only the fix that suits its shape. */
export function describeRetention(
  retention: Described,
  verdict: Exclude<Verdict, { verdict: 'harmless' }>,
  proved: ProvedCause | undefined,
  syntaxOf?: SyntaxOf,
): Observation {
  const { kind, cause, measured, runs, entry, broken, exhausted } = retention;
  const base =
    measured ?? (proved?.observation ? takenFrom(retention, proved, proved.observation) : sketchOf(retention));
  const keptAt = keptAtOf(retention.frames);
  const notes = [...notesOn(retention), ...(base.notes ?? [])];
  const leak: Observation = {
    ...base,
    ...statementOfVerdict(retention, verdict),
    runs: runs ?? (measured || retention.sampled ? base.runs : undefined),
    ...(keptAt.length > 0 && { keptAt }),
    ...(kind in WHOSE && { keptBy: kind as keyof typeof WHOSE }),
    ...(cause && { causes: [cause] }),
    preview: base.preview && !UNREAD_STRING.test(base.preview) ? base.preview : entry.preview || undefined,
    notes: notes.length > 0 ? notes : undefined,
  };
  // The holder's code may well be right, so there is nothing to say of it.
  if (verdict.verdict === 'undecided' && retention.evidence.source?.suggests.length)
    return { ...leak, fix: 'see that its limit or expiry works, or remove each entry when you are done with it' };
  return syntaxOf ? { ...leak, ...advise(leak, { kind, keeping: retention, syntaxOf, broken, exhausted }) } : leak;
}
