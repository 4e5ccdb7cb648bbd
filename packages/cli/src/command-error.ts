/** The command cannot do what it was asked. The message is for the user, and says what to change. */
export class CommandError extends Error {
  override readonly name: string = 'CommandError';
}
