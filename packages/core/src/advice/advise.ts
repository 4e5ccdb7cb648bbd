import type { Observation } from '@leaktight/model';
import type { Keeping, SyntaxOf } from '../keeping/find-holder.ts';
import type { KeeperKind } from '../keeping/keeper-kind.ts';
import { COPY_THE_SLICE, knownFixFor } from './fix-for.ts';
import { fixLine } from './fix-line.ts';
import { readRelease } from './release.ts';

/** What is known of a holder that leaks, beyond its observation. */
export interface HolderFacts {
  kind: KeeperKind;
  keeping: Keeping;
  /** Reads a script as V8 ran it. */
  syntaxOf: SyntaxOf;
  /** The limit or expiry in its code that was tried, and did not hold. */
  broken?: 'limit' | 'expiry' | undefined;
  /** It grew until the test could not run again, as when a pool is used up. */
  exhausted?: boolean | undefined;
}

export type Advice = Pick<Observation, 'fix' | 'changeAt' | 'untidy'>;

/** Says who is at fault for a leak of memory, which line to change, and how. `leak.fix` is what suits its shape. */
export function advise(leak: Observation, { kind, keeping, syntaxOf, broken, exhausted }: HolderFacts): Advice {
  const code = readRelease(keeping, syntaxOf);
  const { keptAt = [] } = leak;
  const [statement, ...callers] = keptAt;
  const isCallersDuty = code?.releasingCall && kind === 'code' && statement?.origin === 'project';
  const hasOwnFix = leak.fix === COPY_THE_SLICE || (keeping.store?.replaces && kind === 'code' && !code?.releasingCall);
  const facts = { kind, exhausted, passedItsLimit: broken === 'limit', outlivedItsSweep: broken === 'expiry' };
  return {
    fix:
      knownFixFor(leak.path, [...keptAt, ...leak.stack]) ??
      (code && !hasOwnFix ? fixLine({ ...facts, code }) : leak.fix),
    changeAt: isCallersDuty ? (callers.find(({ file }) => file !== statement.file) ?? callers[0]) : undefined,
  };
}
