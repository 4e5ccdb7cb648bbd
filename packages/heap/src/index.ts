export { collectGarbage, collectThoroughly, nextMacrotask } from './collect.ts';
export { inspectorSession, postSync } from './inspector.ts';
