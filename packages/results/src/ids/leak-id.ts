import {
  type Frame,
  type HolderPath,
  hashOf,
  isUsersOrigin,
  type Observation,
  type Subject,
  userFrame,
} from '@leaktight/model';
import { installedPath } from './installed-path.ts';
import { stableText, writtenNames } from './names.ts';
import { statementOf } from './statement.ts';

// Users keep ids in their accepted file. Where an id has to change, `accepted/accepting.ts` must still match the old one.

/** V8 puts the receiver before the name, and that depends on the runner: `Module.start`, `Object.start`. */
export function bareFunctionName({ functionName }: Frame): string {
  const name = functionName.replace(/ \[as .*/, '').replace(/^.*[. ]/, '');
  return name === '<anonymous>' ? '' : name;
}

/** Names the growing link, starting from its variable, since `.entries` alone would fit any cache in a module. */
export function holderName({ links }: HolderPath): string {
  const growing = links.findIndex((link) => link.growsBy !== undefined);
  const names = links.slice(0, growing < 0 ? undefined : growing + 1).map((link) => link.name);
  const variable = names.findLastIndex((name) => /^[\p{L}_$]/u.test(name));
  // Whether a path spells out a key depends on which test made the entry.
  return names
    .slice(Math.max(variable, 0))
    .join(' > ')
    .replace(/'[^']*'/g, '…');
}

function placeOf(leak: Observation, subject: Subject): string[] {
  // Sampled stacks change with inlining and can be missing, so a memory leak is identified by its
  // holder.
  if (leak.kind === 'heap' && leak.path !== undefined) {
    return [installedPath(leak.path.root), stableText(holderName(leak.path))];
  }
  if (leak.kind === 'global' && leak.name !== undefined) return [];
  // Each test file may have its own copy of the statement, and which of them is named depends on their order.
  if (leak.kind === 'sandbox' && (leak.keptBy === 'test-code' || leak.stack.length === 0)) return [];
  const frame = userFrame(leak.stack);
  // With no frame to identify it by, use the test, so that accepting it in one test does not accept
  // it in all.
  if (frame === undefined) return [installedPath(subject.file), ...subject.names];
  const name = bareFunctionName(frame);
  const statement = frame.origin === 'project' ? statementOf(frame, name === '') : [];
  return [installedPath(frame.file), name, ...statement];
}

function hashToId(parts: string[]): string {
  const hash = hashOf(parts);
  const folded = Number.parseInt(hash.slice(0, 8), 16) ^ Number.parseInt(hash.slice(8), 16);
  return (folded >>> 0).toString(16).padStart(8, '0');
}

const partsOf = (leak: Observation, subject: Subject): string[] => [
  leak.kind,
  leak.className,
  stableText(leak.name ?? ''),
  ...placeOf(leak, subject),
];

/** The names of a leak that look like data, but that the source spells out, such as `sha256Seen` or `/orders`. */
export function distinguishingNames(leak: Observation, subject: Subject): string[] {
  const path = leak.kind === 'heap' ? leak.path : undefined;
  const frames = [...(leak.keptAt ?? []), ...leak.stack, ...(leak.changeAt ? [leak.changeAt] : [])];
  const files = [...(path ? [path.root] : []), ...frames.filter(isUsers).map(({ file }) => file)];
  return writtenNames(leak.name, path && holderName(path), files.length > 0 ? files : [subject.file]);
}

const isUsers = ({ origin }: Frame): boolean => isUsersOrigin(origin);

export const isNodes = (root: string): boolean => root.startsWith('node:');

/** The id that version 0.1 gave. Leaks share it if they differ only in their distinguishing names. */
export const coarseId = (leak: Observation, subject: Subject): string => hashToId(partsOf(leak, subject));

/** Eight hex digits that name a leak on any machine, in any test. */
export function leakId(leak: Observation, subject: Subject): string {
  const { path } = leak;
  // Node moves its variables between its internal files from one version to the next.
  const portable = path && isNodes(path.root) ? { ...leak, path: { ...path, root: 'node:' } } : leak;
  return hashToId([...partsOf(portable, subject), ...distinguishingNames(leak, subject)]);
}
