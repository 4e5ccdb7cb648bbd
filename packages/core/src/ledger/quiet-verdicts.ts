import { whoseCode } from '@leaktight/known';
import { groupBy } from '@leaktight/model';
import { currentOptions } from '@leaktight/options';
import { Attachment, PageNode, type Resource } from '@leaktight/resources';
import type { Judged } from './leftover.ts';
import type { QuietLeftover } from './quiet-leftovers.ts';
import type { Replays } from './replays.ts';
import { isTestOwner, type Owner } from './run.ts';
import { quietInSuite, quietInTest, type SiteHistory } from './verdicts/after-replays.ts';
import { isByLibrary } from './verdicts/facts.ts';

type Tally = Pick<Required<SiteHistory>, 'realRuns' | 'entries' | 'isPool'>;

const SAME_RULE =
  'each run adds the same rule under a new name: that is harmless if the test defines the component, and a leak if a render does';

function doubtOn({ leftover: { resource, facts }, repetition }: QuietLeftover): string | undefined {
  if (!(resource instanceof PageNode) || !isByLibrary(facts)) return undefined;
  const rules = repetition?.left.map((nodes) => nodes.map((node) => (node as PageNode).declarations).join());
  if (resource.declarations !== undefined && new Set(rules).size === 1) return SAME_RULE;
  return whoseCode(resource.frames[0]?.url ?? '').library?.resources?.repeatsSetUp;
}

/**
 * A key that is equal for resources that pile up together. One statement of a library serves all
 * its users, so the key includes the project's statement that called it. Otherwise three modules
 * that each make one logger would look like a pile.
 */
function pileOfAnyEvent(resource: Resource): string {
  const caller = resource.frames.find(({ url }) => whoseCode(url).whose === 'project');
  const places = [resource.frames[0], caller].map((frame) => `${frame?.url}:${frame?.line}:${frame?.column}`);
  return `${resource.className} ${resource instanceof Attachment ? resource.source.id : ''} ${places.join(' ')}`;
}

function pileOf(resource: Resource): string {
  return `${resource instanceof Attachment ? resource.slot : ''} ${pileOfAnyEvent(resource)}`;
}

function tally(leftByEachTest: Resource[][], keyOf: (resource: Resource) => string): Map<string, Tally> {
  const tallies = new Map<string, Tally>();
  for (const [pile, resources] of leftByEachTest.flatMap((left) => [...groupBy(left, keyOf)])) {
    const { realRuns = 0, entries = 0, isPool = false } = tallies.get(pile) ?? {};
    tallies.set(pile, {
      realRuns: realRuns + 1,
      entries: entries + resources.length,
      isPool: isPool || resources.some(({ wasReused }) => wasReused),
    });
  }
  return tallies;
}

function replaysOf(owner: Owner, { leftover, repetition }: QuietLeftover, replays: Replays): SiteHistory['replays'] {
  if (repetition) return { grew: repetition.grew, total: repetition.total };
  if (replays.wasReplayed(owner)) return { grew: 0, total: 0 };
  // A second copy of a node is often the very reason why a replay failed, as a query then finds both.
  return replays.wasDoubled(owner, leftover.resource) ? { grew: 2, total: 2 } : undefined;
}

/**
 * Judges what each test and suite left that does not hold the process open. A test that was replayed is judged by its
 * replays. The others are judged together, by what each statement left in all of them.
 */
export function judgeQuiet(left: Map<Owner, QuietLeftover[]>, replays: Replays): Map<Owner, Judged[]> {
  const { heap, levels } = currentOptions();
  const notReplayed = [...left].filter(([owner]) => isTestOwner(owner) && !replays.wasReplayed(owner));
  const resources = notReplayed.map(([, leftovers]) => leftovers.map(({ leftover }) => leftover.resource));
  const tallies = tally(resources, pileOf);
  const talliesOfAnyEvent = tally(resources, pileOfAnyEvent);
  const judge = (owner: Owner, item: QuietLeftover): Judged => {
    const { leftover } = item;
    const history = {
      ...(tallies.get(pileOf(leftover.resource)) ?? { realRuns: 1 }),
      entriesOfAnyEvent: talliesOfAnyEvent.get(pileOfAnyEvent(leftover.resource))?.entries,
      replays: replaysOf(owner, item, replays),
      doubt: doubtOn(item),
    };
    return { leftover, verdict: (isTestOwner(owner) ? quietInTest : quietInSuite)(leftover.facts, history, heap) };
  };
  // Source-mapping a stack takes a tenth of a second, too long for what nobody will see.
  const isShown = ({ verdict }: Judged): boolean =>
    verdict.evidence !== 'set-up-once' || verdict.uncertain === true || levels['set-up-once'] === 'warn';
  return new Map([...left].map(([owner, all]) => [owner, all.map((one) => judge(owner, one)).filter(isShown)]));
}
