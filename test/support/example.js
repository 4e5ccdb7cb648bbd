import { readdirSync, readFileSync } from 'node:fs';
import { Project } from './project.js';

/** A copy of one of the examples, with leaktight installed. */
export function example(name) {
  const folder = new URL(`../../examples/${name}/`, import.meta.url);
  const files = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isFile());
  return new Project(Object.fromEntries(files.map(({ name }) => [name, readFileSync(new URL(name, folder))])));
}
