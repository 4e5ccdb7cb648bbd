import { types } from 'node:util';
import { isCollection } from '@leaktight/heap';
import { whoseCode } from '@leaktight/known';
import { causeFileOf, partsOfCause } from '../../keeping/cause-key.ts';
import { statementOf } from '../../keeping/keeping-stack.ts';
import type { Inquiry } from '../inquiry.ts';
import type { IsSettled } from '../measure/collection-watch.ts';
import type { Settled } from '../measure/sampled-rounds.ts';
import type { Casebook } from './casebook.ts';

function markKeys(dictionary: object): () => void {
  const before = new Set(Reflect.ownKeys(dictionary));
  return () => {
    for (const key of Reflect.ownKeys(dictionary)) if (!before.has(key)) Reflect.deleteProperty(dictionary, key);
  };
}

/**
 * Growth that has a verdict, or will get one with no snapshot. Once the replays' entries are taken out of it, a test
 * that leaves nothing else is no suspect.
 */
export function settledGrowth(inquiry: Inquiry, casebook: Casebook): Settled {
  const includes: IsSettled = (kind, frames, collection) => {
    const { url = '' } = frames[0] ?? {};
    // Its lists have an order that other fields rely on, and its sets have none.
    if (kind === 'own-records') return Boolean(whoseCode(url).library?.isDom) && types.isSet(collection);
    if (!inquiry.mayAlter || kind === 'unknown') return false;
    if (kind === 'test-double' || kind === 'test-tool') return true;
    if (casebook.kept.some(({ keeper }) => statementOf(keeper.frames) === statementOf(frames))) return true;
    // Under the sampler, reading the code for the exact cause would be too slow.
    return inquiry.knownCauses().some((cause) => partsOfCause(cause).file === causeFileOf(url));
  };
  const mark = (): (() => void) => {
    const holders = casebook.kept
      .filter(({ keeper }) => keeper.store && !keeper.store.replaces)
      .map(({ keeper }) => keeper.holder.deref())
      .filter((holder) => holder !== undefined);
    const droppers = [...new Set(holders)].filter((holder) => inquiry.mayAlter && !isCollection(holder)).map(markKeys);
    return () => {
      for (const drop of droppers) drop();
    };
  };
  return { includes, mark };
}
