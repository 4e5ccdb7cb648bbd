import { portablePath, whoseCode } from '@leaktight/known';
import { type Frame, type Observation, shortText } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';
import { advise } from '../../advice/advise.ts';
import { NEAR_A_LIMIT } from '../../growth/describe-growth.ts';
import type { SyntaxOf } from '../../keeping/find-holder.ts';
import type { KeepingFrame } from '../../keeping/keeping-stack.ts';
import type { ProvedCause } from '../../keeping/proved-causes.ts';
import type { Kept } from './kept.ts';

const SHOWN_FRAMES = 4;
/** A snapshot has no text for a slice, or for a string that was joined. */
const UNREAD_STRING = /^"…?"$/;

const WHOSE = {
  'test-code': 'the test\'s own code keeps it; "test-code" in "levels" lowers all such leaks',
  'test-double': 'it grows in a test double that the code under test fills, so production may not keep it',
  'test-tool': 'a test tool keeps it, so production does not',
};

/** The statement, then the project's frames: those in between are a dependency's own business. */
function keptAtOf(frames: KeepingFrame[]): Frame[] {
  const isProjects = ({ url }: KeepingFrame): boolean => ['project', 'test'].includes(whoseCode(url).whose);
  const shown = frames.filter((frame, index) => index === 0 || isProjects(frame)).slice(0, SHOWN_FRAMES);
  return untracked(() => resolveFrames(shown, projectRoot()));
}

function notesOn({ keeper: { kind }, proof }: Kept): string[] {
  return [
    ...(kind in WHOSE ? [WHOSE[kind as keyof typeof WHOSE]] : []),
    ...(proof.outcome === 'doubt' ? [proof.why] : []),
    ...(proof.outcome === 'leak' && proof.exhausted
      ? [`the next run ${proof.exhausted}, as it does when a pool is used up`]
      : []),
  ];
}

/** All that can be said with no snapshot. */
function sketchOf({ keeper, code, sampled }: Kept): Observation {
  const { entry, perRun, holderType, frames } = keeper;
  const root = portablePath(code?.url ?? frames[0]?.url ?? '', projectRoot());
  const path = code && { root, links: [{ name: code.name, type: holderType, growsBy: perRun }] };
  const fix = 'remove each entry when you are done with it';
  return {
    kind: 'heap',
    evidence: 'every-run',
    ...entry,
    count: perRun,
    stack: [],
    ...(path && { path }),
    fix,
    ...(sampled && { bytes: sampled.bytes, stack: sampled.stack, notes: sampled.notes, merged: [sampled] }),
  };
}

/** Another test's measurements, with this one's count. */
function takenFrom({ keeper: { perRun, entry } }: Kept, { testName }: ProvedCause, measured: Observation): Observation {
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

/** Nothing, where a snapshot has cleared the cause. */
export function describeKept(kept: Kept, proved: ProvedCause | undefined, syntaxOf: SyntaxOf): Observation | undefined {
  const { keeper, code, cause, proof, measured } = kept;
  if (measured === null || (!measured && proved && !proved.observation)) return undefined;
  const base = measured ?? (proved?.observation ? takenFrom(kept, proved, proved.observation) : sketchOf(kept));
  const keptAt = keptAtOf(keeper.frames);
  const { kind } = keeper;

  const leak = proof.outcome === 'leak' ? proof : undefined;
  const broken = leak?.passedItsLimit ? 'limit' : leak?.outlivedItsSweep ? 'expiry' : undefined;
  const exhausted = leak?.exhausted !== undefined;
  const notes = [...notesOn(kept), ...(base.notes ?? []).filter((note) => !code || note !== NEAR_A_LIMIT)];
  return {
    ...base,
    ...(keeper.runs.total > 0 && { runs: keeper.runs }),
    ...(keptAt.length > 0 && { keptAt }),
    ...(kind in WHOSE && { keptBy: kind as keyof typeof WHOSE }),
    ...(cause && { causes: [cause] }),
    ...(proof.outcome === 'doubt' && { uncertain: true }),
    preview: base.preview && !UNREAD_STRING.test(base.preview) ? base.preview : keeper.entry.preview || undefined,
    ...advise({ ...base, keptAt }, { kind, keeping: keeper, syntaxOf, broken, exhausted }),
    notes: notes.length > 0 ? notes : undefined,
  };
}
