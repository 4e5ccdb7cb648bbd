import { folderOf, originOf, whoseCode } from '@leaktight/known';

/** Whose variables a script's are. `unknown` is code without a file: `eval`, `new Function` and V8's built-ins. */
export type ScriptOrigin = ReturnType<typeof originOf> | 'unknown';

/** `ownFolder` is where the snapshot shows the checker to be. */
export function originOfScript(url: string, ownFolder: string | undefined): ScriptOrigin {
  if (url === '' || url === 'evalmachine.<anonymous>') return 'unknown';
  return whoseCode(url).library?.holdsTheRun || (ownFolder && folderOf(url) === ownFolder) ? 'runner' : originOf(url);
}

/** A marker. A snapshot shows which script defines this function, and so where leaktight is installed or linked. */
export function leaktightOwnCode(): string {
  return leaktightOwnCode.name;
}
