import { execFileSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import { Project } from './project.js';

/**
 * A copy of a folder of test/cases with its packages installed. They are the versions of its lock file, or the newest
 * ones when `npm run newest-libraries` has set NEWEST_LIBRARIES.
 */
export function stackProject(name) {
  const project = new Project();
  cpSync(new URL(`../cases/${name}`, import.meta.url), project.dir, { recursive: true });
  const npm = (...args) =>
    execFileSync('npm', [...args, '--ignore-scripts', '--no-audit', '--no-fund'], { cwd: project.dir, stdio: 'pipe' });
  if (!process.env.NEWEST_LIBRARIES) {
    npm('ci', '--prefer-offline');
    return project;
  }
  const { dependencies, ...manifest } = JSON.parse(project.read('package.json'));
  project.write({ 'package.json': JSON.stringify(manifest) });
  rmSync(project.path('package-lock.json'));
  npm('install', '--save-exact', ...Object.keys(dependencies).map((dependency) => `${dependency}@latest`));
  console.log(`${name} runs on`, JSON.parse(project.read('package.json')).dependencies);
  return project;
}
