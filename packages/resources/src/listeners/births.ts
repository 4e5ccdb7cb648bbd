import { currentEpoch } from '../epoch.ts';

/** The birth of whatever was there before tracking began. */
export const ALWAYS = 0;

export class Adopter {
  constructor(target: object) {
    // biome-ignore lint/correctness/noConstructorReturn: makes a subclass put its private fields on `target`
    return target;
  }
}

/** A private field, because nothing else can see it and it needs no table that grows. */
class Birth extends Adopter {
  #leaktightEpoch = currentEpoch();

  static of(target: object): number | undefined {
    return #leaktightEpoch in target ? target.#leaktightEpoch : undefined;
  }
}

export const birthOf = Birth.of;

/** Records that `target` is new, unless its birth is known. Listeners on it are no leak of the test that made it. */
export function noteBirth(target: object): number {
  const known = birthOf(target);
  if (known !== undefined) return known;
  if (Object.isExtensible(target)) new Birth(target);
  return currentEpoch();
}
