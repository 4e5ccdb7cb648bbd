import type { MatcherRegistry } from './internals.ts';

type Matchers = Record<string, (...args: unknown[]) => unknown>;
type RealExpect = (...args: unknown[]) => unknown;

const MODIFIERS = ['not', 'resolves', 'rejects'];

/**
 * A cheaper `expect` for replays. Jest's `expect(value)` builds six functions for every matcher
 * that it knows. That is most of what a small test allocates, and so most of what the sampler has
 * to record. This one builds them only for the matcher that is used.
 */
export function lightExpect(real: RealExpect, registry: MatcherRegistry): RealExpect {
  class Pending {
    constructor(
      readonly subject: unknown[],
      readonly modifiers: string[],
    ) {}
  }

  function expectationFor(name: string, { subject, modifiers }: Pending): Matchers {
    const { matchers } = registry;
    registry.matchers = { [name]: matchers[name] };
    try {
      return modifiers.reduce((expectation, modifier) => Object(expectation)[modifier], real(...subject)) as Matchers;
    } finally {
      registry.matchers = matchers;
    }
  }

  for (const name of Object.keys(registry.matchers)) {
    Object.defineProperty(Pending.prototype, name, {
      get(this: Pending) {
        return expectationFor(name, this)[name];
      },
    });
  }
  for (const modifier of MODIFIERS) {
    Object.defineProperty(Pending.prototype, modifier, {
      get(this: Pending) {
        return new Pending(this.subject, [...this.modifiers, modifier]);
      },
    });
  }
  return Object.setPrototypeOf((...subject: unknown[]) => new Pending(subject, []), real);
}
