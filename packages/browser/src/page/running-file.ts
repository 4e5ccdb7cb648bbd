import type { Exemption, TaskIndex } from '../protocol.ts';
import type { Collections } from './tracking/collections.ts';

/** The test file as users' calls see it: where its run is, and what they have excused and configured. */
export class RunningFile {
  /** The file, then the suites and the test that are running. It is empty while the file is imported. */
  readonly position: { index: TaskIndex; name: string }[] = [];
  readonly exemptions: Exemption[] = [];
  readonly options: string[] = [];
  /** The real run has ended, so whatever calls now is a replay. */
  isOver = false;

  constructor(
    readonly collections: Collections | undefined,
    private readonly beforeAll: (hook: () => void) => void,
  ) {}

  enter(index: TaskIndex, name: string): void {
    this.position.push({ index, name });
  }

  leave(index: TaskIndex): void {
    const at = this.position.findLastIndex((open) => open.index === index);
    if (at >= 0) this.position.splice(at, 1);
  }

  /** In a describe block nothing runs yet, so a hook finds out later which suite it was. */
  exempt(exemption: Omit<Exemption, 'task'>): void {
    if (this.isOver) return;
    const current = this.position.at(-1);
    if (current) this.exemptions.push({ ...exemption, task: current.index });
    else this.beforeAll(() => void this.exempt(exemption));
  }
}
