import { originOf, packageOf, scriptPath, whoseCode } from '@leaktight/known';
import { type PendingTimer, pendingTimers } from '@leaktight/resources';
import { removalsFrom } from '../keeping/code/holder-uses.ts';
import type { HolderCode } from '../keeping/holder-code.ts';
import type { KeepingFrame } from '../keeping/keeping-stack.ts';
import type { LiveScripts } from '../keeping/live-scripts.ts';

/** The pending timers that could remove from a holder. The others have verdicts of their own. */
export function timersThatMayRemove(
  { code, frames: keeping }: { code?: HolderCode | undefined; frames: KeepingFrame[] },
  scripts: LiveScripts,
): PendingTimer[] {
  if (!code) return [];
  const onStack = new Set(keeping.map(({ url }) => scriptPath(url)));
  const answers = new Map<string, boolean>();
  const namesTheHolder = (url: string): boolean => {
    const script = scripts.at(url);
    const syntax = script?.source.includes(code.name) ? script.syntax : undefined;
    return syntax !== undefined && removalsFrom({ syntax, name: code.name, scope: syntax.root }).length > 0;
  };
  return pendingTimers().filter(({ frames, repeats }) => {
    const url = frames[0]?.url ?? '';
    if (!answers.has(url)) answers.set(url, (code.removes && onStack.has(scriptPath(url))) || namesTheHolder(url));
    // An entry may set its own timer in a module that does not name the holder, and a project often sweeps a store
    // from another module, by one of its methods.
    const mayBeEntrys =
      !repeats && whoseCode(url).whose === whoseCode(code.url).whose && packageOf(url) === packageOf(code.url);
    return answers.get(url) || (code.removes && (mayBeEntrys || (repeats && originOf(url) === 'project')));
  });
}
