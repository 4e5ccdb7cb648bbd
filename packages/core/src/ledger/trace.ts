import { traceOf } from '@leaktight/platform';
import type { Run } from './run.ts';

/** Lists what a run had open when it ended. */
export function traceResources({ owner, entries }: Run): void {
  const tracer = traceOf('resources');
  if (!tracer.enabled) return;
  for (const { resource } of entries) {
    const { className, requestNumber } = resource;
    tracer.print('"%s" ended with %s #%d open: %s', owner?.name, className, requestNumber, resource.describe());
  }
}
