export { collectGarbage, collectThoroughly, nextMacrotask } from './collect.ts';
export { inspectorSession, postSync } from './inspector.ts';
export { AllocationMeter } from './sampling/allocation-meter.ts';
export type { SampleFrame } from './sampling/profile.ts';
export { type Sample, type Sampling, startSampling } from './sampling/sampling.ts';
