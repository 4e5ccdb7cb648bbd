import type { Profiler, Session } from 'node:inspector';
import { sayRunnerChanged } from '@leaktight/core';
import { addCoverage } from './add-coverage.ts';

type Reply = (error: Error | null, answer: { result: Profiler.ScriptCoverage[] }) => void;
type Post = (this: Session, method: string, ...rest: unknown[]) => void;

const TAKE = 'Profiler.takePreciseCoverage';

/**
 * Keeps replays out of V8's coverage. V8 resets its counts each time they are read, so they are read before the
 * replays, read and dropped after them, and the first reading is added to the one that Jest takes at the end.
 */
export class V8Coverage {
  #take: (() => Profiler.ScriptCoverage[]) | undefined;
  #kept: Profiler.ScriptCoverage[] = [];
  readonly stopLooking: () => void;

  /** Construct before Jest starts its inspector session, which binds the `post` method that it finds then. */
  constructor() {
    const sessions: { post: Post } = process.getBuiltinModule('node:inspector').Session.prototype as never;
    const { post } = sessions;
    const coverage = this;
    function watchedPost(this: Session, method: string, ...rest: unknown[]): void {
      if (method === 'Profiler.startPreciseCoverage') coverage.#take = () => take(this, post);
      const reply = rest.at(-1) as Reply;
      if (method !== TAKE || typeof reply !== 'function') post.call(this, method, ...rest);
      else post.call(this, TAKE, ((error, answer) => reply(error, error ? answer : coverage.#whole(answer))) as Reply);
    }
    sessions.post = watchedPost;
    this.stopLooking = () => {
      if (sessions.post === watchedPost) sessions.post = post;
    };
  }

  /** Returns the function that resumes. */
  pause(): () => void {
    if (!this.#take) sayRunnerChanged('Jest', "the session that takes V8's coverage", 'replays add to the counts');
    this.#kept = addCoverage(this.#kept, this.#take?.() ?? []);
    return () => void this.#take?.();
  }

  #whole(answer: Parameters<Reply>[1]): Parameters<Reply>[1] {
    return { ...answer, result: addCoverage(this.#kept, answer.result) };
  }
}

/** A session in the same thread answers before `post` returns. */
function take(session: Session, post: Post): Profiler.ScriptCoverage[] {
  let scripts: Profiler.ScriptCoverage[] = [];
  post.call(session, TAKE, ((error, answer) => {
    if (!error) scripts = answer.result;
  }) as Reply);
  return scripts;
}
