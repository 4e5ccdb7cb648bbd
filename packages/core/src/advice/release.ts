import { packageOf, scriptPath } from '@leaktight/known';
import { removalsFrom, storesTo } from '../keeping/code/holder-uses.ts';
import { findHolder, type Keeping, layersOf, type SyntaxOf } from '../keeping/find-holder.ts';
import { type ReleasingCall, releasingCallFor } from './releasing-call.ts';
import { type SkippedRemoval, skippedRemovalOf } from './skipped-removal.ts';

/** How a holder's code lets go of its entries. */
export interface Release {
  name: string;
  url: string;
  removes: boolean;
  releasingCall: ReleasingCall | undefined;
  skippedRemoval: SkippedRemoval | undefined;
}

/** Nothing, if the keeping script cannot be read or does not name the holder. */
export function readRelease(keeping: Keeping, syntaxOf: SyntaxOf): Release | undefined {
  const holder = findHolder(keeping, syntaxOf);
  if (!holder) return undefined;
  const { name, url, syntax, step } = holder;
  const layers = layersOf(keeping, syntaxOf);
  const removals = removalsFrom(holder);
  const own = layers.find((layer) => layer.syntax === syntax) ?? { url, syntax, calls: [step] };
  const ofPackage = layers.filter(
    (layer) => layer !== own && packageOf(url) && packageOf(layer.url) === packageOf(url),
  );
  const stores = storesTo(holder).flatMap(({ node, replaces }) => (replaces ? [] : node));
  // Only the project's own code can be given a `finally`.
  const skippedRemoval = packageOf(url) ? undefined : skippedRemovalOf(syntax, step, removals);
  const releasingCall =
    skippedRemoval && !skippedRemoval.inCallback ? undefined : releasingCallFor([own, ...ofPackage], removals, stores);
  return { name, url: scriptPath(url), removes: removals.length > 0, releasingCall, skippedRemoval };
}
