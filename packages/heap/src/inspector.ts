import { Session } from 'node:inspector';
import { post } from '@leaktight/platform';

let session: Session | undefined;

/** The thread's one session. It is never disconnected, because that would clear V8's object ids. */
function inspectorSession(): Session {
  if (!session) {
    session = new Session();
    session.connect();
  }
  return session;
}

/** Sends a command that V8 answers before `post` returns, which an in-thread session does for most commands. */
export function postSync<Result = unknown>(method: string, params?: object): Result {
  return post(inspectorSession(), method, params);
}

/** While any session is connected, V8 keeps the arguments of the last thousand calls of Node's own console. */
export function forgetConsoleMessages(): void {
  postSync('Runtime.discardConsoleEntries');
}
