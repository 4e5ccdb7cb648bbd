import { builtinModules } from 'node:module';
import { join } from 'node:path';
import { conclude, findingsOf, tooLargeToSnapshot } from '@leaktight/core';
import { bytesKeptBy, findSandboxKeepers, objectIdOf, type SandboxKeeper, takeSnapshot } from '@leaktight/heap';
import { isProjectsCode, portablePath } from '@leaktight/known';
import { currentOptions, projectRoot } from '@leaktight/options';
import { errorCode, fs, traceOf, writeNoticeOnce } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';
import { folderOfThisRun } from '@leaktight/results';
import { describeKeeper } from './describe-keeper.ts';
import { FinishedFiles, LEAST_KEPT, type Sandbox } from './finished-files.ts';
import { isPassing, wayOf } from './ways-to-hang.ts';

const finished = new FinishedFiles();

/** Call this only for a file that passed. Jest itself keeps the errors of a failed file, and with them its sandbox. */
export const fileFinished = (sandbox: Sandbox): void => finished.add(sandbox);

function sharedObjects(): { name: string; objectId: number }[] {
  const loaded = new Set<string>(Reflect.get(process, 'moduleLoadList'));
  const modules = builtinModules
    .filter((name) => loaded.has(`NativeModule ${name}`) && !name.startsWith('_'))
    .map((name) => [`node:${name}`, process.getBuiltinModule(name)]);
  const all = [...modules, ['process', process], ['globalThis', globalThis]] as [string, object][];
  return all.map(([name, object]) => ({ name, objectId: objectIdOf(object) }));
}

/** If neither end of the reference is the project's code, it is something that Node or Jest keeps by itself. */
const isProjects = ({ code, crossing }: SandboxKeeper): boolean =>
  code !== undefined || (/[\\/]/.test(crossing.root) && isProjectsCode(crossing.root));

/** Claims the right to report a leak. Returns false if another worker of this run has reported it. */
function claim(id: string): boolean {
  const folder = folderOfThisRun();
  try {
    if (folder) fs.writeFileSync(join(folder, `sandbox-${id}`), '', { flag: 'wx' });
    return true;
  } catch (error) {
    return errorCode(error) !== 'EEXIST';
  }
}

function explain(kept: Sandbox[], current: Sandbox): Error[] {
  const graph = takeSnapshot();
  traceOf('heap').print('snapshot taken for %d sandboxes of finished files', kept.length);
  const all = [...kept, current];
  const ids = all.map(({ anchor }) => objectIdOf(anchor));
  const finishedIn = ({ sandboxes }: SandboxKeeper) => sandboxes.filter((index) => index < kept.length);
  const keepers = findSandboxKeepers(graph, ids, sharedObjects(), (crossing) =>
    isPassing(graph, crossing) ? undefined : wayOf(graph, crossing).name,
  ).filter(isProjects);
  const causes = keepers.filter((keeper) => finishedIn(keeper).length >= LEAST_KEPT);
  const unexplained = kept.length - new Set(keepers.flatMap(finishedIn)).size;
  if (causes.length > 0 || unexplained >= LEAST_KEPT) finished.stop();
  else finished.waitForMore();
  return causes.flatMap((cause) => {
    const held = finishedIn(cause);
    const bytes = bytesKeptBy(
      graph,
      held.map((index) => ids[index] as number),
    );
    const observations = [
      describeKeeper(graph, cause, { files: held.length, bytesEach: Math.round(bytes / held.length) }),
    ];
    const { path } = all[cause.sandboxes.at(-1) as number] as Sandbox;
    const input = {
      subject: { scope: 'file' as const, file: portablePath(path, projectRoot()), names: [] },
      observations,
    };
    const [finding] = findingsOf(input);
    return (!finding || claim(finding.id) ? conclude(input) : undefined) ?? [];
  });
}

/** At the end of a file: reports what keeps this worker's earlier files in memory, and returns the errors for that. */
export async function checkSandboxes(current: Sandbox): Promise<Error[]> {
  const options = currentOptions();
  const isOff = options.heap === 'off' || (options.levels.sandbox ?? options.levels.all) === 'off';
  const kept = isOff ? undefined : await finished.kept();
  if (!kept) return [];
  const refusal = tooLargeToSnapshot(options);
  if (!refusal) return untracked(() => explain(kept, current));
  finished.stop();
  writeNoticeOnce(`${kept.length} finished test files stay in memory, and the reason is not known: ${refusal}`);
  return [];
}
