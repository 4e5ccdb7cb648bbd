import { traceOf } from '@leaktight/platform';

export function traceReplay(format: string, ...args: unknown[]): void {
  traceOf('replay').print(format, ...args);
}

export function traceHeap(format: string, ...args: unknown[]): void {
  traceOf('heap').print(format, ...args);
}
