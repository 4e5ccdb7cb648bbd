import { groupBy, type Observation } from '@leaktight/model';
import { currentOptions, projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import { isProjectFrame, Listener, untracked } from '@leaktight/resources';
import { type Advice, adviseOnResource } from '../advice/advise.ts';
import { linkLeakedObjects } from '../verdict/leaked-objects.ts';
import { levelOf } from '../verdict/level.ts';
import type { Judged, Leftover } from './leftover.ts';
import { byItsMaker } from './verdicts/made-by.ts';
import { byCause, type Leak } from './verdicts/one-cause.ts';

type Group = Leak & { leftovers: [Leftover, ...Leftover[]] };

function callOf({ resource, frames }: Leftover): string | undefined {
  const frame = frames.find(isProjectFrame) ?? frames.at(-1);
  return resource instanceof Listener
    ? `${resource.source.id} ${frame?.url}:${frame?.line}:${frame?.column}`
    : undefined;
}

function adviceOn({ resource, facts, frames }: Leftover): Advice {
  const isPiped = resource instanceof Listener && resource.pipedFrom !== undefined;
  const isIdleInAgent = facts.kind === 'socket' && resource.needsRepeating;
  const suitsCallers = isPiped || isIdleInAgent || facts.isStyle === true || facts.kind === 'temp-file';
  const isPending = facts.timeoutMs !== undefined || facts.kind === 'socket';
  return adviseOnResource({ kind: facts.kind, frames, fix: resource.fix(), suitsCallers, isPending });
}

function observationOf({ leftovers, facts, verdict }: Group): Observation {
  const [first] = leftovers;
  const { resource } = first;
  const others = new Set(leftovers.map(({ detail }) => detail)).size - 1;
  const detail = facts.on ? `on ${facts.on.source}` : first.detail;
  const bytes = leftovers.reduce((sum, leftover) => sum + (leftover.resource.bytes ?? 0), 0);
  return {
    kind: resource.kind,
    className: resource.className,
    ...(facts.on && { name: facts.on.event }),
    detail: others > 0 ? `${detail}; and ${others} more like it` : detail,
    count: leftovers.length,
    ...(bytes > 0 && { bytes }),
    stack: untracked(() => resolveFrames(first.frames, projectRoot())),
    fix: resource.fix(),
    ...(resource.requestNumber > 0 && { requestNumber: resource.requestNumber }),
    ...verdict,
  };
}

function noteOn({ name, className, detail }: Observation): string {
  return name === undefined ? `${className} (${detail})` : `'${name}'`;
}

function observeCause(groups: [Group, ...Group[]], willBeShown: boolean): Observation {
  const observations = groups.map(observationOf);
  const [first, ...others] = observations as [Observation, ...Observation[]];
  const asHeap = groups.flatMap(({ leftovers: [{ resource }] }, at): Observation[] => {
    const { heapAccount } = resource;
    return heapAccount ? [{ ...(observations[at] as Observation), kind: 'heap', name: undefined, ...heapAccount }] : [];
  });
  const merged = [...others, ...asHeap];
  const note = `for the same reason it leaves ${[...new Set(others.map(noteOn))].join(', ')}`;
  // Advice needs scripts to be read, which is slow. Skip it for `set-up-once` findings that will
  // not be shown.
  const isShown =
    willBeShown && (first.evidence !== 'set-up-once' || levelOf(first, currentOptions().levels) !== 'off');
  const whole = {
    ...first,
    ...(isShown && adviceOn(groups[0].leftovers[0])),
    ...(merged.length > 0 && { merged }),
    ...(others.length > 0 && { notes: [...(first.notes ?? []), note] }),
  };
  const resources = groups.flatMap(({ leftovers }) => leftovers.map(({ resource }) => resource));
  return linkLeakedObjects(whole, () => resources.map((resource) => resource.thing()));
}

/**
 * Turns judged leftovers into observations. Equal leaks become one with a count, and leaks with one
 * cause are merged into the first. Advice is worked out only if they will be shown.
 */
export function toObservations(judged: Judged[], willBeShown = true): Observation[] {
  const weighed = judged.map(({ leftover, verdict }) => ({ leftover, verdict: byItsMaker(leftover.facts, verdict) }));
  const equals = groupBy(weighed, ({ leftover: { resource, facts }, verdict }) =>
    [verdict.evidence, verdict.uncertain, resource.site, facts.on?.event].join(),
  );
  const groups = [...equals.values()].map(([{ leftover, verdict }, ...rest]): Group => {
    const leftovers: Group['leftovers'] = [leftover, ...rest.map((other) => other.leftover)];
    return { leftovers, facts: leftover.facts, verdict, call: callOf(leftover) };
  });
  return byCause(groups).map((cause) => observeCause(cause as [Group, ...Group[]], willBeShown));
}
