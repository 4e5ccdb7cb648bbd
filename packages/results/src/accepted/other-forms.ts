import { basename, dirname } from 'node:path/posix';
import type { Observation, Subject } from '@leaktight/model';
import { isNodes } from '../ids/leak-id.ts';
import { mentions } from '../ids/names.ts';
import { sourceOf } from '../ids/source.ts';
import type { AcceptedLeak } from './accepted-leak.ts';
import { testLabel, whatOf, whereOf } from './describe-leak.ts';

/** The owner of a chain: `a.js > list` for `a.js > list.head > .next…`. Undefined if the holder is not a chain. */
const chainOwnerIn = (where = ''): string | undefined => /^(.*)\.[^.>]+ > [^>]*…$/.exec(where)?.[1];

function partsOf(where = ''): { file: string; holder: string } {
  const [, file = '', holder = ''] = /^held by (.*?) > (.*)$/.exec(where) ?? [];
  return { file, holder };
}

/** What an import of the file spells out: its package, its own name, or the folder of an index file. */
function importedNameOf(file: string): string {
  const name = basename(file).replace(/\.\w+$/, '');
  return /^node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file)?.[1] ?? (name === 'index' ? basename(dirname(file)) : name);
}

/** Whether the module makes the holder's variable itself, as in `const list = []`. */
function isDeclaredIn(source: string, holder: string): boolean {
  const variable = /^\w+/.exec(holder)?.[0];
  return new RegExp(`\\b${variable}\\s*(:[^=;\\n]+)?=\\s*([[{]|new\\b)`).test(source);
}

/**
 * Version 0.1 could name a holder by a module that imports it: `articles.js > state.trail` for
 * `state.js > module.exports.trail`. The importer's variable may have any name, but the fields after it are the same.
 */
function isNamedByImporter(entry: AcceptedLeak, leak: Observation, subject: Subject, all: Observation[]): boolean {
  const [stored, own] = [partsOf(entry.where), partsOf(whereOf(leak))];
  if (stored.file === '' || stored.file === own.file) return false;
  const importer = sourceOf(stored.file);
  const isImported = own.holder.startsWith('module.exports') && mentions(importer, importedNameOf(own.file));
  if (!(isImported || entry.tests.includes(testLabel(subject))) || isDeclaredIn(importer, stored.holder)) return false;
  // If the entry's own holder still leaks under its stored name, this must be a different leak.
  if (all.some((other) => whereOf(other) === entry.where)) return false;
  const fields = stored.holder.replace(/^[^.[ ]*/, '');
  if (fields !== '') return `.${own.holder}`.endsWith(fields);
  // A bare variable is the export itself, which the importer may have renamed.
  return mentions(importer, own.holder.replace(/^module\.exports\.?/, '') || importedNameOf(own.file));
}

/**
 * Whether the entry names this leak in another form, and so by another id. A doubly linked list can be reached from
 * either end, and an element that is left in the page may have been accepted as the memory that it takes.
 */
export function isInOtherForm(entry: AcceptedLeak, leak: Observation, subject: Subject, all: Observation[]): boolean {
  if (leak.kind === 'node')
    return !entry.causes && entry.what === `heap: ${leak.className}` && entry.tests.includes(testLabel(subject));
  if (leak.kind !== 'heap' || !leak.path || entry.what !== whatOf(leak)) return false;
  // The same holder can get another id, because the id depends on which frames were seen.
  if (entry.where === whereOf(leak)) return true;
  const [stored, own] = [partsOf(entry.where), partsOf(whereOf(leak))];
  if (isNodes(stored.file) && isNodes(own.file)) return stored.holder === own.holder;
  // An entry with causes is matched by those, in whatever form its holder was named.
  if (entry.causes && leak.causes) return false;
  const owner = chainOwnerIn(whereOf(leak));
  return (owner !== undefined && chainOwnerIn(entry.where) === owner) || isNamedByImporter(entry, leak, subject, all);
}
