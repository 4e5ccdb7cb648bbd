import { whoseCode } from '@leaktight/known';
import { currentOptions } from '@leaktight/options';
import { PageNode } from '@leaktight/resources';
import type { Leftovers } from './leftovers.ts';
import type { QuietLeftover } from './quiet-leftovers.ts';
import type { Replays } from './replays.ts';
import { isTestOwner, type Owner } from './run.ts';
import type { Judged } from './sight.ts';
import { quietInSuite, quietInTest, type SiteHistory } from './verdicts/after-replays.ts';
import { isByLibrary } from './verdicts/facts.ts';

const SAME_RULE =
  'each run adds the same rule under a new name: that is harmless if the test defines the component, and a leak if a render does';

function doubtOn({ sighting: { resource, facts }, repetition }: QuietLeftover): string | undefined {
  if (!(resource instanceof PageNode) || !isByLibrary(facts)) return undefined;
  const rules = repetition?.left.map((nodes) => nodes.map((node) => (node as PageNode).declarations).join());
  if (resource.declarations !== undefined && new Set(rules).size === 1) return SAME_RULE;
  return whoseCode(resource.frames[0]?.url ?? '').library?.resources?.repeatsSetUp;
}

/** Gathers the history of each site in a file, for the verdicts on what does not hold the process open. */
export class QuietJudge {
  readonly #realRuns = new Map<string, number>();
  readonly #replays: Replays;

  constructor(leftovers: Leftovers[], replays: Replays) {
    this.#replays = replays;
    for (const site of leftovers.flatMap(({ quiet }) => [...new Set(quiet.map(({ resource }) => resource.site))])) {
      this.#realRuns.set(site, (this.#realRuns.get(site) ?? 0) + 1);
    }
  }

  judge(owner: Owner, leftovers: QuietLeftover[]): Judged[] {
    const { heap, levels } = currentOptions();
    const judged = leftovers.map((leftover) => {
      const { sighting } = leftover;
      const realRuns = this.#realRuns.get(sighting.resource.site) ?? 0;
      const history = { replays: this.#replaysOf(owner, leftover), realRuns, doubt: doubtOn(leftover) };
      const verdict = (isTestOwner(owner) ? quietInTest : quietInSuite)(sighting.facts, history, heap);
      return { sighting, verdict };
    });
    // Source-mapping a stack takes a tenth of a second, too long for what nobody will see.
    const showsSetUp = levels['set-up-once'] === 'warn';
    return judged.filter(({ verdict }) => verdict.evidence !== 'set-up-once' || verdict.uncertain || showsSetUp);
  }

  #replaysOf(owner: Owner, { sighting, repetition }: QuietLeftover): SiteHistory['replays'] {
    if (this.#replays.repetitionsOf(owner)) return { grew: repetition?.grew ?? 0, total: repetition?.total ?? 0 };
    // A second copy of a node is often the very reason why a replay failed, as a query then finds both.
    return this.#replays.wasDoubled(owner, sighting.resource) ? { grew: 2, total: 2 } : undefined;
  }
}
