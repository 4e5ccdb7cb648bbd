import type { BlockOpening, SerializedError } from '../protocol.ts';
import { converse, encode } from './conversation.ts';
import { Evidence, type Replay, settle } from './evidence.ts';
import type { RunningFile } from './running-file.ts';
import { Collections } from './tracking/collections.ts';
import { ledger, type Run } from './tracking/ledger.ts';

/** A block is the one task of its own evidence. */
const BLOCK = 0;

/** Checks one piece of a test's code, by the same probes as a test. */
export class Block {
  readonly #collections = new Collections();
  readonly #evidence: Evidence;
  readonly #outerRun = ledger.run;
  readonly #run: Run;
  /** What the callback threw when it was run again. */
  #thrown: { error: unknown } | undefined;

  constructor(
    private readonly file: RunningFile,
    private readonly options: object | undefined,
    callback?: () => unknown,
  ) {
    const replay: Replay = async ({ times }, runOnce) => {
      try {
        for (let done = 0; done < times; done++) await runOnce(BLOCK, async () => callback?.());
        return [];
      } catch (error) {
        this.#thrown = { error };
        return [{ test: BLOCK, why: { cause: 'failed', reason: 'it threw' } }];
      }
    };
    this.#evidence = new Evidence(this.#collections, replay);
    this.#run = this.#evidence.runStarts(BLOCK, true);
  }

  /** Ends the block with no verdict, and hands what it has open to the test around it. */
  discard(): void {
    this.#evidence.runEnded(this.#run);
    this.#collections.watch.close();
    if (this.#outerRun) for (const resource of this.#run.stillOpen()) resource.moveTo(this.#outerRun);
  }

  /** Ends the block's first run, and resolves to the error if it leaks. */
  async judge(type: BlockOpening['type']): Promise<Error | undefined> {
    const { position, exemptions, options } = this.file;
    this.#evidence.runEnded(this.#run);
    await settle();
    const opening: BlockOpening = {
      type,
      names: position.slice(1).map(({ name }) => name),
      exemptions: exemptions.filter(({ task }) => position.some(({ index }) => index === task)),
      options: this.options ? [...options, encode(this.options)] : options,
    };
    const failure = await converse('block', opening, this.#evidence).finally(() => this.#collections.watch.close());
    if (this.#thrown) throw this.#thrown.error;
    return failure && errorFrom(failure);
  }
}

function errorFrom({ name, message, stack, stacks, findings }: SerializedError): Error {
  // Not enumerable, or Vitest would print the findings again as data.
  return Object.defineProperty(Object.assign(new Error(message), { name, stack, stacks }), 'findings', {
    value: findings,
  });
}
