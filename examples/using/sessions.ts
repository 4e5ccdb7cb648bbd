export interface Session {
  id: number;
  user: string;
}

const sessions = new Map<number, Session>();
let nextId = 1;

export function logIn(user: string): Session {
  const session = { id: nextId++, user };
  sessions.set(session.id, session);
  return session;
}

/** Blanks the session, and leaves it in the map for ever. */
export function leakyLogOut(session: Session): void {
  session.user = '';
}

export function fixedLogOut(session: Session): void {
  sessions.delete(session.id);
}
