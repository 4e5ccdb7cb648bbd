export { toObservations } from './observations.ts';
export { type Judged, type Sighting, sight } from './sight.ts';
