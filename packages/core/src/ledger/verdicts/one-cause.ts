import { groupBy } from '@leaktight/model';
import type { Facts, Verdict } from './facts.ts';

/** Equal leaks from one site. */
export interface Leak {
  facts: Facts;
  verdict: Verdict;
  /** For a listener: its source, and the project's statement that led to it. */
  call?: string | undefined;
}

const isShown = ({ verdict }: Leak): boolean => verdict.evidence !== 'set-up-once';
const isMounted = (leak: Leak): boolean => leak.facts.kind === 'node' && leak.verdict.keptBy === 'test-tool';

function causeOf(leak: Leak, all: Leak[]): unknown {
  const { facts, verdict, call } = leak;
  // What a component put in the page stays for as long as a test tool keeps it mounted.
  const isInPage = (facts.kind === 'node' || facts.kind === 'observer') && isShown(leak);
  if (isInPage && facts.madeBy !== 'test-code' && all.some(isMounted)) return 'mounted';
  // One call may add several listeners, as `pipe` does, and is then a single cause.
  return call === undefined ? leak : [call, verdict.evidence, verdict.uncertain].join();
}

const speaksForAll = (leak: Leak): number => Number(isMounted(leak) || leak.facts.on?.event === 'unpipe');

/** Groups leaks by cause. The first of each group is the one to report. */
export function byCause<One extends Leak>(leaks: One[]): One[][] {
  // A closed server that only waits for a leaked socket is left out, since the socket is reported.
  const hasSocket = leaks.some(({ facts }) => facts.kind === 'socket');
  const causes = leaks.filter(({ facts }) => !(hasSocket && facts.kind === 'server' && facts.state === 'closing'));
  const groups = groupBy(causes, (leak) => causeOf(leak, causes));
  return [...groups.values()].map((group) => [...group].sort((a, b) => speaksForAll(b) - speaksForAll(a)));
}
