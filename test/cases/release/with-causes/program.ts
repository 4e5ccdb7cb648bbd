import { allowReplay, configure, type Finding, leakChecker, type Options, type ResolvedOptions } from 'leaktight';
import defaultWrap, { withLeaktight } from 'leaktight/jest/config';
import { leakFixtures } from 'leaktight/vitest/fixture';
import defaultPlugin, { leaktight } from 'leaktight/vitest/plugin';
import type { Plugin } from 'vitest/config';

const resolved: ResolvedOptions = {
  heap: 'replay',
  engine: 'v8',
  strict: false,
  graceMs: 1,
  replayAt: 'after-teardown',
  noReplay: [],
  allowReplay: ['db/**'],
  remember: true,
  deferHeap: true,
  minChecked: 90,
  maskSecrets: true,
  tuneEngine: true,
  confirmMs: 1,
  maxSnapshotMb: 1,
  levels: { 'test-code': 'warn', node: 'off', 'fired-late': 'warn' },
  ignore: [],
  budget: {},
  previews: true,
  keepSnapshots: false,
  outputDir: 'out',
  breakOnLeak: false,
  waitForDebugger: false,
  reports: {},
  trace: {},
};
const options: Partial<Options> = { remember: false, minChecked: 100 };

configure(resolved);
leakFixtures(resolved);
allowReplay('r');
export const plugins: Plugin[] = [leaktight(resolved), defaultPlugin(options), leaktight()];
export const config: { clearMocks: boolean } = withLeaktight({ clearMocks: true }, resolved);
export const later: () => Promise<{ bail: number }> = defaultWrap(async () => ({ bail: 1 }), options);

const [finding] = leakChecker({ deferHeap: true }).check() as [Finding];
export const causes: string[] | undefined = finding.causes;
export const lines: (number | undefined)[] = [finding.keptAt?.[0]?.line, finding.changeAt?.line];
export const isTests: boolean = finding.keptBy === 'test-code';
