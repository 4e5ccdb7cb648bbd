import { whoseCode } from '@leaktight/known';
import type { KeeperKind } from '../keeping/keeper-kind.ts';
import type { Release as Facts } from './release.ts';
import type { ReleasingCall } from './releasing-call.ts';

export interface FixFacts {
  kind: KeeperKind;
  code: Facts;
  /** It was filled to the limit that its code names, and went on growing. */
  passedItsLimit?: boolean | undefined;
  /** Its sweep ran at a later time, and left the old entries. */
  outlivedItsSweep?: boolean | undefined;
  /** It took all that a pool had. */
  exhausted?: boolean | undefined;
}

function callText(call: ReleasingCall): string {
  if ('returnedBy' in call) return `call the function that \`${call.returnedBy}\` returned`;
  return `call ${call.names.map((name) => `\`${name}()\``).join(' or ')}`;
}

function withoutReleasingCall({ name, url, removes, skippedRemoval }: Facts): string {
  if (skippedRemoval) {
    const removes = `\`${skippedRemoval.functionName}\` removes it from \`${name}\``;
    return skippedRemoval.inCallback
      ? `${removes} only in a callback, which left it there: see that it is removed on every path, errors included`
      : `${removes} on some paths only: remove it in a finally block`;
  }
  const { package: owner } = whoseCode(url);
  if (owner) {
    const what = removes ? `${owner} has no call that releases this` : `nothing in ${owner} removes these entries`;
    return `${what}, so each new value stays for good: reuse one, or drop the object that holds them`;
  }
  return removes
    ? `what removes from \`${name}\` does not keep up: it must also drop the entries that are never used again`
    : `nothing removes from \`${name}\`: remove each entry when you are done with it, or cap it`;
}

/** Names the call that releases, where the holder's code has one, and never a dependency's private field. */
export function fixLine({ kind, code, passedItsLimit, outlivedItsSweep, exhausted }: FixFacts): string {
  const { name, url, releasingCall } = code;
  const { library, package: owner } = whoseCode(url);
  if (library?.remedy) return library.remedy;
  if (exhausted && !releasingCall) return 'give back what you take from the pool, in a finally block';
  if (kind === 'test-double') return `empty \`${name}\` in afterEach, or make a new double for each test`;
  if (kind === 'test-code' && !releasingCall) return `empty \`${name}\` in teardown, or make it inside the test`;
  const holder = owner ? `this cache of ${owner}` : `\`${name}\``;
  const mend = (what: string): string =>
    (owner ? `check its options, or update ${owner}` : `mend ${what}`) +
    (releasingCall ? `, or ${callText(releasingCall)}` : '');
  if (passedItsLimit) return `${holder} grew past its limit: ${mend('the code that should evict')}`;
  if (outlivedItsSweep) return `old entries stayed in ${holder} when time moved on: ${mend('its expiry')}`;
  return releasingCall ? `${callText(releasingCall)} when you are done with it` : withoutReleasingCall(code);
}
