export type {
  Evidence,
  Finding,
  Frame,
  HolderLink,
  HolderPath,
  LeakKind,
  Level,
  Observation,
  Subject,
} from './finding.ts';
