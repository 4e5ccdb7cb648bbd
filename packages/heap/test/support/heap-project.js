import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { bundleOne } from '../../../../scripts/bundle.mjs';
import { Project } from '../../../../test/support/project.js';

const here = (name) => fileURLToPath(new URL(name, import.meta.url));

/** A project with the heap package and `explainAll` bundled as `checker/heap.cjs`, and the named files of cases/. */
export async function heapProject(cases, files = {}) {
  const copies = cases.map((name) => [name, readFileSync(here(`../cases/${name}`), 'utf8')]);
  const project = new Project({ ...Object.fromEntries(copies), ...files });
  await bundleOne(here('rounds.js'), project.path('checker/heap.cjs'));
  return project;
}

/** Runs a script that writes `result.json`, and returns that. */
export async function resultOf(project, args) {
  const { code, output } = await project.node(args);
  if (code !== 0) throw new Error(`${args.join(' ')} exited with ${code}:\n${output}`);
  return JSON.parse(project.read('result.json'));
}
