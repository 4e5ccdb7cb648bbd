import { formatBytes, formatCount, type Observation, shortText, userFrame } from '@leaktight/model';
import { frameText } from '@leaktight/report';
import type { ClassCount } from './class-counts.ts';

/** What changed between two states. No rule, budget or level is applied. */
export interface StateDifference {
  /** The net change, which may be negative, as may `bytes`. */
  count: number;
  bytes: number;
  /** Alive in the second state only, by class, whoever holds them. Largest first. */
  born: ClassCount[];
  /** Alive in the first state only. */
  freed: ClassCount[];
  /** The holders of yours that gained something, with their paths. */
  growth: Observation[];
  /** Opened between the states, and still open at the second. */
  resources: Observation[];
  /** All of it as text. `String(difference)` gives the same. */
  dump: string;
}

const SHOWN = 15;

const signed = (value: number, format: (size: number) => string) =>
  `${value < 0 ? '-' : '+'}${format(Math.abs(value))}`;

function section<Item>(title: string, items: Item[], linesOf: (item: Item) => string[]): string[] {
  if (items.length === 0) return [];
  const more = items.length > SHOWN ? [`… and ${formatCount(items.length - SHOWN)} more`] : [];
  return ['', title, ...[...items.slice(0, SHOWN).flatMap(linesOf), ...more].map((line) => `  ${line}`)];
}

function classLine({ className, count, bytes }: ClassCount): string[] {
  return [`${formatCount(count).padStart(9)}  ${formatBytes(bytes).padStart(9)}  ${shortText(className, 80)}`];
}

function observationLines({ count, className, name, detail, bytes, preview, path, stack }: Observation): string[] {
  const title = [`+ ${formatCount(count)} ${className}`, name, detail && `(${detail})`, bytes && formatBytes(bytes)];
  const site = userFrame(stack);
  const rows = [
    preview && `contents    ${shortText(preview, 200)}`,
    path && `held by     ${shortText([path.root, ...path.links.map((link) => link.name)].join(' > '), 400)}`,
    site && `created at  ${frameText(site)}`,
  ];
  return [shortText(title.filter(Boolean).join(' '), 400), ...rows.filter(Boolean).map((row) => `  ${row}`)];
}

export function dumpOf({ count, bytes, born, freed, growth, resources }: Omit<StateDifference, 'dump'>): string {
  return [
    `${signed(count, formatCount)} objects, ${signed(bytes, formatBytes)}`,
    ...section('Holders that gained', growth, observationLines),
    ...section('Opened and still open', resources, observationLines),
    ...section('Born and still alive', born, classLine),
    ...section('Freed', freed, classLine),
    '',
  ].join('\n');
}
