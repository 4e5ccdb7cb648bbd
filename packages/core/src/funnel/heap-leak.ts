import type { Growth } from '@leaktight/heap';
import type { Observation } from '@leaktight/model';
import type { Candidate } from '../replay/candidate.ts';

export interface HeapLeak {
  observation: Observation;
  holder: Growth['holder'];
  /** What a snapshot showed of it, if one did. */
  growth?: Growth;
}

export type HeapLeaks = Map<Candidate, HeapLeak[]>;
