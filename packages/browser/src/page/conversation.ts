import { COMMAND, type Conversations, ENCODED, type NodeMessage, type PageMessage, type Probes } from '../protocol.ts';

/** Each probe may take its time. */
export type PageProbes = {
  [Name in keyof Probes]: (
    ...args: Parameters<Probes[Name]>
  ) => ReturnType<Probes[Name]> | Promise<ReturnType<Probes[Name]>>;
};

/** What Vitest keeps on the window of a test's frame. */
export interface BrowserState {
  runner: unknown;
  disposeExceptionTracker?(): void;
  commands: {
    onCommand(listener: (command: string) => void): void;
    triggerCommand(command: string, args: unknown[]): Promise<unknown>;
  };
}

export const browserState = (): BrowserState => Reflect.get(window, '__vitest_browser_runner__');

const send = (message: PageMessage) =>
  browserState().commands.triggerCommand(COMMAND, [message]) as Promise<NodeMessage>;

/** Node cannot call into a page. So the page calls Node, and each reply is either the next question or the end. */
export async function converse<Name extends keyof Conversations>(
  _name: Name,
  opening: Conversations[Name]['opening'],
  probes?: PageProbes,
): Promise<Conversations[Name]['closing']> {
  let reply = await send({ opening });
  while ('probe' in reply) {
    const { conversation, probe, args } = reply;
    const answered = (async () => Reflect.apply((probes as PageProbes)[probe], probes, args))();
    reply = await send(
      await answered.then(
        (answer) => ({ conversation, answer }),
        (error) => ({ conversation, failure: String(error) }),
      ),
    );
  }
  return reply.closing as Conversations[Name]['closing'];
}

type Predicate = (leak: object, subject: object) => unknown;

/** A function cannot be sent, so it stays here and Node asks for its answers. */
const predicates: Predicate[] = [];

export function encode(value: unknown): string {
  return JSON.stringify(value, (_, part) => {
    if (typeof part === 'function') return { [ENCODED.predicate]: predicates.push(part) - 1 };
    return part instanceof RegExp ? { [ENCODED.pattern]: [part.source, part.flags] } : part;
  });
}

function excuses(predicate: Predicate, leak: object, subject: object): boolean {
  try {
    const result = predicate(leak, subject);
    // A promise is truthy, so an async predicate would excuse every leak.
    return Boolean(result) && typeof Object(result).then !== 'function';
  } catch {
    return false;
  }
}

export const callPredicates: Probes['callPredicates'] = (calls) =>
  predicates.map((predicate) => calls.map(([leak, subject]) => excuses(predicate, leak, subject)));
