import { describeGrowth } from '@leaktight/core';
import {
  compareSnapshots,
  type Growth,
  type HeapGraph,
  type HeapSummary,
  readSnapshotFile,
  SnapshotFormatError,
  summarize,
  UnrelatedSnapshotsError,
} from '@leaktight/heap';
import { causeText, countOf, formatBytes, formatCount, shortText } from '@leaktight/model';
import { currentOptions } from '@leaktight/options';
import { maskLeak } from '@leaktight/platform';
import { holderPathLines } from '@leaktight/report';
import { readArguments } from './arguments.ts';
import { CommandError } from './command-error.ts';
import { EXIT } from './exit-codes.ts';

const SHOWN = { grown: 20, slots: 5, classes: 10 };
const LABEL_WIDTH = 14;

function read(file: string): HeapGraph {
  try {
    return readSnapshotFile(file);
  } catch (cause) {
    if (cause instanceof SnapshotFormatError) throw new CommandError(`${cause.message}.`, { cause });
    if ((cause as NodeJS.ErrnoException).syscall === undefined) throw cause;
    throw new CommandError(`${file} cannot be read (${causeText(cause)}).`, { cause });
  }
}

function compare(before: HeapGraph, after: HeapGraph, files: string[]): Growth[] {
  try {
    return compareSnapshots(before, after);
  } catch (cause) {
    if (!(cause instanceof UnrelatedSnapshotsError)) throw cause;
    throw new CommandError(`${files.join(' and ')} cannot be compared: ${cause.message}.`, { cause });
  }
}

function growthLines(growth: Growth): string[] {
  const {
    count,
    className,
    name,
    heldObjects,
    preview,
    path,
    notes = [],
    fix,
  } = maskLeak(describeGrowth(growth, 'grew-once', []));
  const holds = heldObjects ? `(and ${countOf(heldObjects, 'object')} ${count === 1 ? 'it holds' : 'they hold'})` : '';
  const title = [`+ ${formatCount(count)}`, className, name, holds].filter(Boolean).join(' ');
  const rows: [string, string[]][] = [
    ['contents', preview && currentOptions().previews ? [shortText(preview, 200)] : []],
    ['held by', path ? holderPathLines(path, false) : []],
    ['object', [`@${growth.objectIds[0]}`]],
    ['note', notes.map((note) => shortText(note, 600))],
    ['fix', growth.shape === 'slot' ? [] : [fix]],
  ];
  const body = rows.flatMap(([label, lines]) =>
    lines.map((line, index) => `    ${(index === 0 ? label : '').padEnd(LABEL_WIDTH)}${line}`),
  );
  return [`  ${shortText(title, 200).padEnd(46)}   ${formatBytes(growth.bytes)}`, ...body, ''];
}

function totalBytes(growths: Growth[]): string {
  return formatBytes(growths.reduce((sum, { bytes }) => sum + bytes, 0));
}

function section(heading: string, growths: Growth[], shown: number): string[] {
  if (growths.length === 0) return [];
  const rest = growths.slice(shown);
  const more = rest.length > 0 ? [`  and ${countOf(rest.length, 'smaller one')}, ${totalBytes(rest)} in all`, ''] : [];
  return [heading, '', ...growths.slice(0, shown).flatMap(growthLines), ...more];
}

function classLines(before: HeapSummary, after: HeapSummary): string[] {
  const earlier = new Map(before.classes.map((summary) => [summary.className, summary]));
  const changes = after.classes
    .map(({ className, count, bytes }) => {
      const was = earlier.get(className) ?? { count: 0, bytes: 0 };
      return { className, count: count - was.count, bytes: bytes - was.bytes };
    })
    .filter(({ count, bytes }) => count >= 0 && bytes > 0)
    .sort((a, b) => b.bytes - a.bytes)
    .slice(0, SHOWN.classes);
  const lines = changes.map(
    ({ className, count, bytes }) =>
      `  ${`+${formatBytes(bytes)}`.padStart(10)}  ${`+${formatCount(count)}`.padStart(10)}  ${shortText(className, 80)}`,
  );
  return lines.length > 0 ? ['By class', '', ...lines, ''] : [];
}

/** `leaktight diff A B`. Exits as for a leak when a collection or a chain grew. */
export function diffCommand(args: string[]): number {
  const files = readArguments(args, {}).positionals;
  if (files.length !== 2) throw new CommandError('diff needs two .heapsnapshot files, the earlier one first.');
  const [before, after] = files.map(read) as [HeapGraph, HeapGraph];
  const growths = compare(before, after, files);
  const isOwn = ({ holder }: Growth) => holder !== 'runner' && holder !== 'engine';
  const grown = growths.filter((growth) => isOwn(growth) && growth.shape !== 'slot');
  const slots = growths.filter((growth) => isOwn(growth) && growth.shape === 'slot');
  const others = growths.filter((growth) => !isOwn(growth));
  const [was, is] = [summarize(before), summarize(after)];
  const lines = [
    `The heap went from ${formatBytes(was.bytes)} in ${countOf(was.count, 'object')} to ${formatBytes(is.bytes)} in ${countOf(is.count, 'object')}.`,
    '',
    ...(grown.length > 0 ? section('Grew', grown, SHOWN.grown) : ['No collection or chain grew.', '']),
    ...section('Set once or replaced', slots, SHOWN.slots),
    ...(others.length > 0
      ? [`V8, module loaders and test runners hold ${totalBytes(others)} of new objects.`, '']
      : []),
    ...classLines(was, is),
  ];
  process.stdout.write(lines.join('\n'));
  return grown.length > 0 ? EXIT.leaks : EXIT.done;
}
