import type { HolderLink, Observation } from '@leaktight/model';
import { host } from '../host.ts';
import { maskSource, maskText } from './mask-text.ts';
import { namesSecret } from './secret-names.ts';
import { MASK, maskShapes } from './secret-shapes.ts';

/** Fields that name a place or a kind. Reports are grouped and looked up by them. */
const KEPT_FIELDS = new Set([
  'id',
  'level',
  'kind',
  'evidence',
  'origin',
  'file',
  'root',
  'package',
  'snapshotFile',
  'causes',
  'keptBy',
]);
const SOURCE_FIELDS = new Set(['code', 'source', 'statement']);
/** The checker's own sentences, which quote code. */
const PROSE_FIELDS = new Set(['fix', 'functionName', 'className']);

function maskFields(value: unknown, field: string): unknown {
  if (KEPT_FIELDS.has(field)) return value;
  if (typeof value === 'string') {
    if (SOURCE_FIELDS.has(field) || PROSE_FIELDS.has(field)) return maskSource(value.split('\n')).join('\n');
    return maskText(value);
  }
  if (Array.isArray(value)) return value.map((item) => maskFields(item, field));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, maskFields(item, key)]));
}

/** The keys of `tokens` or `sessions` are the secrets themselves. */
function maskKey(link: HolderLink, index: number, links: HolderLink[]): HolderLink {
  const holder = links[index - 1]?.name ?? '';
  const inHolder = link.name.replace(/([\w$]+)(\.get\('|\[')[^']*/g, (whole, name, opening) =>
    holdsSecretKeys(name) ? name + opening + MASK : whole,
  );
  if (!holdsSecretKeys(holder)) return { ...link, name: inHolder };
  return {
    ...link,
    name: inHolder.replace(/^(\.get\('|\[')[^']*/, `$1${MASK}`).replace(/^\.(?=\D*\d)\w{8,}/, `['${MASK}']`),
  };
}

const holdsSecretKeys = (name: string): boolean => namesSecret(name) || /sessions$/i.test(name);

/** A bare string or a list has no key that could mark it as secret, so it is judged by the name of what holds it. */
function maskByHolder(preview: string, { path, name = '' }: Partial<Observation>): string {
  const names = (path?.links ?? [])
    .map((link) => link.name)
    .filter((each) => /[a-z]/i.test(each.replace(/\.(get|keys)\(…?\)/g, '')));
  const isSecret = namesSecret(names.at(-1) ?? '') || namesSecret(name);
  return isSecret && /^["[]/.test(preview) ? preview.replace(/"(\\.|[^"\\])*"/g, `"${MASK}"`) : preview;
}

/**
 * Masks a map's keys if the map's name suggests secrets. In `sessions`, a short key is often just a
 * user's name, so it is left.
 */
function maskMapKeys(keys: string[], { path, name = '' }: Partial<Observation>): string[] {
  const map = path?.links.find(({ growsBy }) => growsBy !== undefined) ?? path?.links.at(-1);
  const holders = [name, map?.name ?? ''];
  const isSecret = (key: string) =>
    holders.some(namesSecret) || (holders.some(holdsSecretKeys) && /[\w-]{8}/.test(key));
  return keys.map((key) => (isSecret(key) ? MASK : key));
}

/** A copy that is safe to print and to store. Take the leak's id first, and match rules against the original. */
export function maskLeak<Leak extends Partial<Observation>>(leak: Leak): Leak {
  if (!host.masksSecrets()) return leak;
  const masked = maskFields(leak, '') as Leak;
  if (masked.preview !== undefined) masked.preview = maskByHolder(masked.preview, leak);
  if (masked.keys) masked.keys = maskMapKeys(masked.keys, leak);
  if (masked.path) masked.path = { ...masked.path, links: masked.path.links.map(maskKey) };
  return masked;
}

/** For a message that may quote a value, a URL or a command. */
export const maskMessage = (text: string): string => (host.masksSecrets() ? maskText(text) : text);

/** For the name of a test, which `test.each` can fill with values. */
export const maskTitle = (text: string): string => (host.masksSecrets() ? maskShapes(text) : text);

export const maskLines = (lines: string[]): string[] => (host.masksSecrets() ? maskSource(lines) : lines);
