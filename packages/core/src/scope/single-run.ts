import type { Growth } from '@leaktight/heap';
import { originOf, scriptPath, whoseCode } from '@leaktight/known';
import { type HolderEvidence, type Source, settleUntried, type Verdict } from '@leaktight/rule';
import { boundsSuggestedBy, readHolderCode } from '../keeping/holder-code.ts';
import type { LiveScripts } from '../keeping/live-scripts.ts';
import { storePointsFor } from '../probes/assignments.ts';
import { namesOf } from '../probes/snapshot/find-statement.ts';

/** Slots that V8 and Node fill in the user's objects: lazy prototypes, flattened strings, ids and module records. */
const NOT_THE_USERS = /\.(prototype|__proto__)$|^\((first|second|parent|internal)\)|\[Symbol\(|^module\.(?!exports)/;

const RUNS_ONCE = {
  outcome: 'not-tried',
  why: 'a block runs only once',
  setting: 'use expectNoLeaks(), which repeats it',
} as const;

function ownerOf({ path, shape, className }: Growth): HolderEvidence['owner'] {
  const isProjects = path.root !== 'globalThis' && originOf(path.root) === 'project';
  // A slot that only got a new number retains nothing.
  const isEngines = className === 'number' || path.links.some(({ name }) => NOT_THE_USERS.test(name));
  if (shape === 'slot') return !isProjects ? 'dependency' : isEngines ? 'own-records' : 'project';
  return originOf(path.root) === 'dependency' ? 'dependency' : 'project';
}

/**
 * Reads the holder's source. A block is not watched for the statement that added the entries, so
 * read every statement that stores to the holder's name in the scripts on its path.
 */
function sourceOf(growth: Growth, scripts: LiveScripts): Source | undefined {
  const [name = ''] = namesOf(growth);
  const urls = [growth.path.root, growth.ownersScript ?? ''].map(scriptPath);
  const readable = urls.filter((url) => !['node', 'runner'].includes(whoseCode(url).whose));
  const codes = storePointsFor(
    scripts,
    readable.map((url) => ({ url, name })),
  ).flatMap(({ url, offset, store }) => {
    const frames = [{ url, offset, functionName: '', line: 0, column: 0 }];
    return readHolderCode({ frames, store }, (other) => scripts.at(other)?.syntax) ?? [];
  });
  if (codes.length === 0) return undefined;
  return {
    removes: codes.some(({ removes }) => removes),
    suggests: codes.flatMap((code) => boundsSuggestedBy(code, false)),
  };
}

/** The rule's verdict on what one run of a block added. Without `scripts`, no source is read. */
export function verdictOnSingleRun(growth: Growth, scripts?: LiveScripts): Verdict {
  const isSlot = growth.shape === 'slot';
  const evidence: HolderEvidence = {
    asked: isSlot ? 'slot' : 'block',
    owner: ownerOf(growth),
    keys: 'none',
    gainsObjects: growth.className !== 'reference' && growth.className !== 'number',
    source: scripts && !isSlot ? sourceOf(growth, scripts) : undefined,
    experiments: {},
  };
  return settleUntried(evidence, RUNS_ONCE);
}
