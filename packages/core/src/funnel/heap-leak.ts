import type { Growth } from '@leaktight/heap';
import type { Observation } from '@leaktight/model';
import type { Candidate } from '../replay/candidate.ts';

export interface HeapLeak {
  observation: Observation;
  holder: Growth['holder'];
}

export type HeapLeaks = Map<Candidate, HeapLeak[]>;
