import type { Subject } from '@leaktight/model';
import type { Allowance } from '../verdict/allowance.ts';

/** What the functions that users call need to know of the file being checked. */
export interface CurrentFile {
  readonly replaying: boolean;
  subject(): Subject;
  allowances(): Allowance[];
  allow(allowance: Allowance): void;
  skipReplay(reason: string): void;
  allowReplay(): void;
}

let current: CurrentFile | undefined;

export function setCurrentFile(file: CurrentFile | undefined): void {
  current = file;
}

export function currentFile(): CurrentFile | undefined {
  return current;
}

export function currentSubject(): Subject | undefined {
  return current?.subject();
}

export function currentAllowances(): Allowance[] {
  return current?.allowances() ?? [];
}

/**
 * True while an adapter replays a test. Checks that the test makes itself are then skipped, having
 * been made in the real run.
 */
export function isReplaying(): boolean {
  return current?.replaying ?? false;
}
