import type { Finding, Subject } from '@leaktight/model';

/**
 * Findings that share one of these keys need only one full report between them. Causes are keys
 * too, because one statement can keep several classes of object, each with its own id. An untidy or
 * undecided finding gives different advice, so it gets different keys.
 */
export function causeKeysOf({ id, causes = [], untidy, evidence }: Finding): string[] {
  return [id, ...causes.toSorted()].map((key) => JSON.stringify([key, untidy, evidence === 'undecided']));
}

/** Remembers which test of a file got the full report of each cause. */
export class ReportedCauses {
  readonly #firstFailed = new Map<string, { owner: object; subject: Subject }>();

  /** A runner may show only the last attempt of a test that it retries, so what the earlier ones reported is forgotten. */
  forget(owner: object): void {
    for (const [key, first] of this.#firstFailed) if (first.owner === owner) this.#firstFailed.delete(key);
  }

  /** `owner` is the test or suite that is being concluded. */
  for(owner: object, subject: Subject): Reported {
    return {
      elsewhere: (finding) =>
        causeKeysOf(finding)
          .map((key) => this.#firstFailed.get(key))
          .find((first) => first !== undefined && first.owner !== owner)?.subject,
      here: (finding) => {
        for (const key of causeKeysOf(finding)) this.#firstFailed.set(key, { owner, subject });
      },
    };
  }
}

/** The file's earlier reports, as one test or suite sees them. */
export interface Reported {
  /** The other test that has the full report of this cause. */
  elsewhere(finding: Finding): Subject | undefined;
  here(finding: Finding): void;
}
