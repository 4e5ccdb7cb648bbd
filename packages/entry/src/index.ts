import { loadRuntime } from './load-runtime.ts';

export type { Finding, Frame, HolderPath, LeakKind, Level } from '@leaktight/report';

loadRuntime();
