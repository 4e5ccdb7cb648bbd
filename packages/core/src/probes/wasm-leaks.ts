import { collectThoroughly } from '@leaktight/heap';
import { formatBytes, formatCount, type Observation } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import { now, pause, untracked, type WasmMemory } from '@leaktight/resources';
import { type WasmUses, wasmGrowth, wasmUses } from '../ledger/wasm-watch.ts';
import type { Candidate } from '../replay/candidate.ts';
import type { Scheduler } from '../replay/scheduler.ts';
import { WASM } from './limits.ts';
import { judgeWasm, runsPerPass, totalsOf, type WasmPass } from './wasm-verdict.ts';

const DOUBTS = {
  'may be freed': "the memory is made anew by the suite's hooks, so what their teardown frees in it cannot be seen",
  undecided: 'it could not be run often enough to rule out a limit',
};

/** Measures the memory that grew most. Bindings may free memory from finalizers, so those get to run first. */
async function measurePass(scheduler: Scheduler, candidate: Candidate, runs: number) {
  const beforeHooks = wasmUses();
  let before: WasmUses = new Map();
  let beforeTeardown: WasmUses = new Map();
  await scheduler.repeat(candidate, runs, {
    before: () => (before = new Map([...wasmUses(), ...beforeHooks])),
    after: () => (beforeTeardown = wasmUses()),
  });
  await collectThoroughly();
  await pause(1);
  const after = wasmUses();
  const [memory, bytes = 0] = [...wasmGrowth(before, after)].sort(([, a], [, b]) => b - a)[0] ?? [];
  const mayBeFreed =
    memory !== undefined &&
    !beforeHooks.has(memory) &&
    beforeTeardown.get(memory)?.checksum !== after.get(memory)?.checksum;
  return { memory, runs, bytes, mayBeFreed };
}

function observe(memory: WasmMemory, passes: WasmPass[], doubt: string | undefined): Observation {
  const growth = totalsOf(passes);
  const { run, total } = growth.at(-1) ?? { run: 1, total: 0 };
  const measured = `it took ${formatBytes(total)} more in ${formatCount(run)} runs, and some in each of ${passes.length} passes`;
  return {
    kind: 'wasm',
    evidence: 'every-run',
    className: 'WebAssembly.Memory',
    detail: `now ${formatBytes(memory.use()?.size ?? 0)}`,
    count: 1,
    bytes: Math.round(total / run),
    growth,
    stack: untracked(() => resolveFrames(memory.frames, projectRoot())),
    fix: 'free what the test allocates in the module, with its free(), _free(), delete() or destroy()',
    notes: [
      measured,
      'which call took it is not known: the place shown is where the memory was made',
      doubt ?? [],
    ].flat(),
    ...(doubt && { uncertain: true }),
  };
}

/** A memory never shrinks, so a leak is growth that goes on in pass after pass. Lack of time makes it a warning. */
export async function findWasmLeaks(
  scheduler: Scheduler,
  candidate: Candidate,
  bytesPerRun: number,
  budgetMs: number,
): Promise<Observation[]> {
  const deadline = now() + budgetMs;
  const trial = await measurePass(scheduler, candidate, Math.min(WASM.trialRuns, runsPerPass(bytesPerRun)));
  if (judgeWasm([trial]) === 'no leak' || candidate.stopped) return [];
  const runs = runsPerPass(trial.bytes / trial.runs);
  const passes: (typeof trial)[] = [];
  while (judgeWasm(passes) === 'undecided' && now() + runs * candidate.durationMs < deadline) {
    const pass = await measurePass(scheduler, candidate, runs);
    if (candidate.stopped) break;
    passes.push(pass);
  }
  const verdict = judgeWasm(passes);
  const seen = passes.length > 0 ? passes : [trial];
  const memory = seen.at(-1)?.memory;
  if (verdict === 'no leak' || !memory) return [];
  return [observe(memory, seen, verdict === 'leak' ? undefined : DOUBTS[verdict])];
}
