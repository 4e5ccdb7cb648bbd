import type { Level } from '@leaktight/model';
import { badArgument, type Destination, host, type ReportTarget, type RoutingOptions } from '@leaktight/platform';
import { Choices } from './choices.ts';
import type { EndedFile } from './ended-file.ts';

const LEVELS: readonly unknown[] = ['warn', 'error', 'assert'];
const DESTINATIONS: readonly unknown[] = ['file', 'debug', 'prompt'];

export interface Route {
  destinations: readonly Destination[];
  target: ReportTarget;
  /** Nobody chose these destinations. */
  isDefault: boolean;
}

const chosenModes = new Choices<Destination[]>();
const chosenTargets = new Choices<ReportTarget>();
/** Lists that `setReportMode` returned for a level at its default. Passing one back restores the default itself. */
const returnedDefaults = new WeakSet<readonly Destination[]>();

export function checkLevel(level: unknown): void {
  if (!LEVELS.includes(level)) throw badArgument('the report level', "'warn', 'error' or 'assert'", level);
}

export function routeOf(level: Level, options: RoutingOptions = host.routingOptions()): Route {
  const configured = options.reports[level];
  const destinations = chosenModes.get(level) ?? configured?.destinations;
  return {
    destinations: destinations ?? ['file'],
    target: chosenTargets.get(level) ?? configured?.file ?? 'stderr',
    isDefault: destinations === undefined,
  };
}

/** Sets a level's destinations, or only reads them when given none. Returns the previous list. */
export function setReportMode(level: Level, destinations?: readonly Destination[]): Destination[] {
  checkLevel(level);
  const route = routeOf(level);
  const previous = [...route.destinations];
  if (route.isDefault) returnedDefaults.add(previous);
  if (destinations === undefined) return previous;
  if (!Array.isArray(destinations) || ![...destinations].every((name) => DESTINATIONS.includes(name))) {
    throw badArgument('the destinations', "an array of any of 'file', 'debug' and 'prompt'", destinations);
  }
  if (returnedDefaults.has(destinations) && destinations.join() === 'file') chosenModes.set(level, undefined);
  else chosenModes.set(level, [...new Set(destinations)]);
  return previous;
}

/** Sets where a level's `file` destination writes, or only reads it when given nothing. Returns the previous target. */
export function setReportFile(level: Level, target?: ReportTarget): ReportTarget {
  checkLevel(level);
  const previous = routeOf(level).target;
  if (target === undefined) return previous;
  const isValid = typeof target === 'string' ? target !== '' : Number.isInteger(target) && target >= 0;
  if (!isValid) throw badArgument('the report file', "'stdout', 'stderr', a path or a descriptor", target);
  chosenTargets.set(level, target);
  return previous;
}

export function forgetChosenRoutes(file: EndedFile): void {
  chosenModes.forget(file);
  chosenTargets.forget(file);
}
