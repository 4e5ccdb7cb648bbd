import { currentEpoch } from '../epoch.ts';

/** The epoch of birth given to anything that existed before tracking began. */
export const ALWAYS = 0;

export class Adopter {
  constructor(target: object) {
    // biome-ignore lint/correctness/noConstructorReturn: makes a subclass put its private fields on `target`
    return target;
  }
}

/**
 * Stores an object's epoch of birth in a private field, which user code cannot see and which needs
 * no growing table.
 */
class Birth extends Adopter {
  #leaktightEpoch = currentEpoch();

  static of(target: object): number | undefined {
    return #leaktightEpoch in target ? target.#leaktightEpoch : undefined;
  }
}

export const birthOf = Birth.of;

/**
 * Records that `target` was made in this epoch, unless its birth is known. A test's listeners on a
 * source that it made itself are not a leak, since they are collected with the source.
 */
export function noteBirth(target: object): number {
  const known = birthOf(target);
  if (known !== undefined) return known;
  if (Object.isExtensible(target)) new Birth(target);
  return currentEpoch();
}
