import { isTest, namesOf, type Subject, type SuiteNode, type TestNode } from '@leaktight/model';
import type { Allowance } from '../verdict/allowance.ts';
import type { CurrentFile } from './current.ts';
import { Exemptions } from './exemptions.ts';
import type { FileDescription } from './file-description.ts';
import { Position } from './position.ts';

type Node = TestNode | SuiteNode;

/** The state behind calls such as `allowLeaks`: which test of the file is running, and what the user has excused. */
export class RunningFile implements CurrentFile {
  readonly position = new Position();
  readonly exemptions = new Exemptions();
  readonly #beforeFirstSuite: ((file: SuiteNode) => void)[] = [];
  replaying = false;

  constructor(
    readonly description: FileDescription,
    /** The file's portable path, relative to the project root. */
    readonly path: string,
  ) {}

  suiteStarted(suite: SuiteNode): void {
    for (const apply of this.#beforeFirstSuite.splice(0)) apply(suite);
    this.position.enter(suite);
  }

  subject(node: Node | undefined = this.position.current): Subject {
    if (!node?.parent) return { scope: 'file', file: this.path, names: [] };
    return { scope: isTest(node) ? 'test' : 'suite', file: this.path, names: namesOf(node) };
  }

  allowances(node: Node | undefined = this.position.current): Allowance[] {
    return node ? this.exemptions.allowancesOf(node) : [];
  }

  allow(allowance: Allowance): void {
    this.#withCurrent((node) => this.exemptions.allow(node, allowance));
  }

  skipReplay(reason: string): void {
    this.#withCurrent((node) => this.exemptions.skipReplay(node, reason));
  }

  allowReplay(): void {
    this.#withCurrent((node) => this.exemptions.allowReplay(node));
  }

  /**
   * While a describe block is being defined no suite is running, so register a `beforeAll` hook to
   * find out later which one it was.
   */
  #withCurrent(apply: (node: Node) => void): void {
    if (this.replaying) return;
    const { current } = this.position;
    const beforeAll = this.description.beforeAll ?? Reflect.get(this.description.realm, 'beforeAll');
    if (current) apply(current);
    else if (typeof beforeAll === 'function') beforeAll(() => void this.#withCurrent(apply));
    else this.#beforeFirstSuite.push(apply);
  }
}
