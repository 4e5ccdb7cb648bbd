import type { Debugger, Session } from 'node:inspector';

/**
 * Sessions to reuse. There is more than one only if code that is evaluated during a pause calls
 * back into leaktight.
 */
const idleSessions: Session[] = [];
let coverageKeeper: Session | undefined;

/** These sessions are never disconnected, because that would clear V8's object ids. */
function connect(): Session {
  const session = new (process.getBuiltinModule('node:inspector').Session)();
  session.connect();
  return session;
}

export function post<Result>(session: Session, method: string, params?: object): Result {
  let answer: { error: Error | null; result: unknown } | undefined;
  session.post(method, params, (error, result) => {
    answer = { error, result };
  });
  if (!answer) throw new Error(`The inspector did not answer ${method} at once`);
  if (answer.error) throw answer.error;
  return answer.result as Result;
}

function enable(session: Session): void {
  post(session, 'Debugger.enable');
  // Pauses are for the user's own debugger alone.
  post(session, 'Debugger.setSkipAllPauses', { skip: true });
}

/** V8 has no way to ask whether block coverage is on. But a branch on a constant produces bytecode only when it is. */
function isCountingCoverage(): boolean {
  const { Script } = process.getBuiltinModule('node:vm');
  const branches = 200;
  const compiledSize = (statement: string) =>
    new Script(statement.repeat(branches), { filename: 'leaktight:coverage-probe' }).createCachedData().length;
  return compiledSize('if(1){}') - compiledSize('       ') >= 2 * branches;
}

type OnScript = (script: Debugger.ScriptParsedEventDataType) => void;

/**
 * Enables the inspector's Debugger domain. `onScript` is called for every live script, and for each
 * new one. Close it soon, since it slows compiling. V8 drops its coverage counters when the last
 * debugger leaves, so under coverage one session stays enabled.
 */
export function openDebugger(onScript?: OnScript): { session: Session; close(): void } {
  if (!coverageKeeper && isCountingCoverage()) {
    coverageKeeper = connect();
    enable(coverageKeeper);
  }
  const session = idleSessions.pop() ?? connect();
  const close = (): void => {
    session.removeAllListeners();
    post(session, 'Debugger.disable');
    idleSessions.push(session);
  };
  if (onScript) session.on('Debugger.scriptParsed', ({ params }) => onScript(params));
  try {
    enable(session);
  } catch (error) {
    close();
    throw error;
  }
  return { session, close };
}

/** Runs `work` with the Debugger domain on. `onScript` first sees every live script. */
export function withDebugger<T>(work: (session: Session) => T, onScript?: OnScript): T {
  const { session, close } = openDebugger(onScript);
  try {
    session.removeAllListeners();
    return work(session);
  } finally {
    close();
  }
}
