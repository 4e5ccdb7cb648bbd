import type { ProjectSetting } from '@leaktight/results';
import { shownPath } from '../load-results.ts';
import { projectsUnder } from '../projects-under.ts';

/** Package managers name themselves in this variable when they run a script. */
function launcher(): string {
  const manager = process.env.npm_config_user_agent?.split('/')[0];
  if (manager === 'yarn' || process.versions.pnp) return 'yarn';
  return manager === 'pnpm' ? 'pnpm exec' : 'npx';
}

const quoted = (path: string): string => (/^[\w./\\:-]+$/.test(path) ? path : `"${path}"`);

/** The command that shows these projects' results from the current folder. It names them only when it has to. */
export function reportCommandFor(projects: ProjectSetting[]): string {
  const outputs = projects.map(({ output }) => output);
  const isAtHand = (found: ProjectSetting[]) => outputs.every((output) => found.some((each) => each.output === output));
  const folders = isAtHand(projectsUnder(process.cwd())) ? [] : outputs.map(shownPath).map(quoted);
  return [launcher(), 'leaktight report', ...folders].join(' ');
}
