import type { NotReplayed } from '@leaktight/model';
import type { NodeMessage, Opening, PageMessage, Probes } from '../protocol.ts';
import { checkBlock } from './check-block.ts';
import { type BlockVerdicts, PageFileCheck } from './check-file.ts';
import { type CdpSession, DevTools } from './devtools.ts';
import { type ModuleServer, PageScripts } from './page-scripts.ts';
import { type PageFile, type RemoteProbes, Visit } from './visit.ts';

/** What Node can know and do about the page that a message came from. */
export interface PageCaller {
  /** The same for all the files that one page runs, one after another. */
  session: string;
  file: PageFile;
  server: ModuleServer;
  /** Resolves to the reason, where there is no protocol to be had. */
  connect(): Promise<CdpSession | string>;
  movePointer(x: number, y: number): Promise<void>;
}

/** The two ends of a conversation that waits: Node for an answer, or the page for the next message. */
class Conversation {
  toPage: PromiseWithResolvers<NodeMessage> = withResolvers();
  toNode: PromiseWithResolvers<unknown> = withResolvers();
}

interface PromiseWithResolvers<Value> {
  promise: Promise<Value>;
  resolve(value: Value): void;
  reject(error: unknown): void;
}

function withResolvers<Value>(): PromiseWithResolvers<Value> {
  const parts = {} as PromiseWithResolvers<Value>;
  parts.promise = new Promise((resolve, reject) => Object.assign(parts, { resolve, reject }));
  return parts;
}

const conversations = new Map<number, Conversation>();
let lastConversation = 0;
const devToolsBySession = new Map<string, Promise<DevTools | NotReplayed>>();
const blocksBySession = new Map<string, BlockVerdicts>();

function probesOver(id: number, conversation: Conversation): RemoteProbes {
  const ask = (probe: keyof Probes, args: unknown[]): Promise<unknown> => {
    conversation.toNode = withResolvers();
    conversation.toPage.resolve({ conversation: id, probe, args });
    return conversation.toNode.promise;
  };
  return new Proxy({} as RemoteProbes, {
    get:
      (_, probe) =>
      (...args: unknown[]) =>
        ask(probe as keyof Probes, args),
  });
}

function devToolsOf({ session, connect }: PageCaller): Promise<DevTools | NotReplayed> {
  const open = async (): Promise<DevTools | NotReplayed> => {
    const cdp = await connect();
    if (typeof cdp !== 'string') return new DevTools(cdp);
    const reason = `growth of the heap and detached DOM nodes are not checked, because ${cdp}. Resources, arrays, maps and sets are.`;
    return { cause: 'declined', reason };
  };
  if (!devToolsBySession.has(session)) devToolsBySession.set(session, open());
  return devToolsBySession.get(session) as Promise<DevTools | NotReplayed>;
}

async function serve(caller: PageCaller, opening: Opening, page: RemoteProbes): Promise<unknown> {
  const visit = new Visit(caller.file, page, new PageScripts(caller.server), () => devToolsOf(caller));
  if (opening.type === 'pointer') return caller.movePointer(opening.x, opening.y);
  if (opening.type === 'start') {
    blocksBySession.set(caller.session, { inputs: [], expected: new Set() });
    return { watchesCollections: visit.enter().heap !== 'off' };
  }
  const blocks = blocksBySession.get(caller.session) as BlockVerdicts;
  return opening.type === 'file' ? new PageFileCheck(visit, opening, blocks).run() : checkBlock(visit, opening, blocks);
}

/** The browser command. It takes a page's opening or its answer, and resolves to the next question or to the end. */
export function answerPage(caller: PageCaller, message: PageMessage): Promise<NodeMessage> {
  if ('opening' in message) {
    const id = ++lastConversation;
    const conversation = new Conversation();
    const { promise } = conversation.toPage;
    conversations.set(id, conversation);
    serve(caller, message.opening, probesOver(id, conversation))
      .then(
        (closing) => conversation.toPage.resolve({ closing }),
        (error) => conversation.toPage.reject(error),
      )
      .finally(() => conversations.delete(id));
    return promise;
  }
  const conversation = conversations.get(message.conversation);
  if (!conversation) return Promise.reject(new Error('leaktight got an answer to no question'));
  conversation.toPage = withResolvers();
  if ('failure' in message) conversation.toNode.reject(new Error(`In the page: ${message.failure}`));
  else conversation.toNode.resolve(message.answer);
  return conversation.toPage.promise;
}
