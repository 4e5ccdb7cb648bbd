import type { Observation } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import { isMock, untracked, whereStubbed } from '@leaktight/resources';
import { linkLeakedObjects } from '../verdict/leaked-objects.ts';

const DELETE = 'delete it in teardown, or declare it if a missing const or let made it global';
const UNSTUB = "call vi.unstubAllGlobals() in afterEach, or set unstubGlobals: true in Vitest's config";

const valueFinder = (realm: WeakRef<object>, name: string) => () => [Reflect.get(realm.deref() ?? {}, name)];

/** A window lists the page's elements under their ids and names. */
function namesAnElement(realm: object, name: string): boolean {
  const document = Reflect.get(realm, 'document');
  // A test may have put its own stand-in or spies there, which must not be called.
  const finders = [document?.getElementById, document?.getElementsByName];
  if (finders.some((find) => typeof find !== 'function' || isMock(find))) return false;
  return Boolean(document.getElementById(name)) || document.getElementsByName(name)?.length > 0;
}

/** Notices properties that are added to a global object. */
export class NewGlobals {
  readonly #realm: object;
  #known: string[];

  constructor(realm: object) {
    this.#realm = realm;
    this.#known = Object.getOwnPropertyNames(realm);
  }

  /** The names added since the last call. */
  take(): string[] {
    const before = this.#known;
    const names = Object.getOwnPropertyNames(this.#realm);
    if (names.length === before.length && names.every((name, index) => name === before[index])) return [];
    this.#known = names;
    const known = new Set(before);
    return names.filter((name) => !known.has(name));
  }

  /** Reports those of `names` that still have a value. Getters are not called. */
  observe(names: string[]): Observation[] {
    return names.flatMap((name) => {
      const property = Object.getOwnPropertyDescriptor(this.#realm, name);
      if (!property || (property.value === undefined && !property.get)) return [];
      if (namesAnElement(this.#realm, name)) return [];
      const stubbedAt = whereStubbed(name);
      const observation: Observation = {
        kind: 'global',
        evidence: 'set-up-once',
        className: 'global',
        name,
        count: 1,
        stack: stubbedAt ? untracked(() => resolveFrames(stubbedAt, projectRoot())) : [],
        fix: stubbedAt ? UNSTUB : DELETE,
      };
      return [linkLeakedObjects(observation, valueFinder(new WeakRef(this.#realm), name))];
    });
  }
}
