import { FileCheck } from '@leaktight/core';
import { writeNotice } from '@leaktight/platform';
import { noteGlobalStubs } from '@leaktight/resources';
import { FileRun } from './file-run.ts';
import { laterUserIn } from './private-api/later-users.ts';
import {
  compiledCode,
  isIsolated,
  keepReplacedModules,
  lastingConfig,
  loadedModules,
} from './private-api/loaded-modules.ts';
import { override } from './private-api/override.ts';
import { missingFromApi, missingFromRunner, type Runner, type VitestApi, workerStateOf } from './private-api/shapes.ts';

const NEWEST_MAJOR = 5;

const patchedClasses = new WeakSet<object>();
const hookedRunners = new WeakSet<Runner>();
/** The check of the file that a realm is collecting. */
const collecting = new WeakMap<object, { file: string; check: FileCheck }>();
/** The run of the file that a realm has collected. */
const runs = new WeakMap<object, FileRun | undefined>();

function sayUnsupported(missing: string): void {
  writeNotice(
    `leaktight: nothing is checked in this file. It needs Vitest 3.2 to ${NEWEST_MAJOR}, and cannot find ${missing}.`,
  );
}

/** Called by the setup file: for each test file, or once for a worker when another setup file imports it. */
export function installVitest(api: VitestApi): void {
  const missing = missingFromApi(api);
  if (missing) {
    sayUnsupported(missing);
    return;
  }
  noteGlobalStubs(api.vi);
  const { filepath, config } = workerStateOf(api);
  // Tracking starts now, before a later setup file can save or fake the functions that it patches.
  if (filepath) beginFile(api, filepath);
  // If the check is still collecting when the tests start, the runner was never hooked, so say that
  // nothing is checked.
  if (config.runner || Number.parseInt(api.version ?? '', 10) > NEWEST_MAJOR) {
    const runner = config.runner ? "Vitest's own runner class behind the custom runner" : 'its runner';
    api.beforeAll(() => {
      if (collecting.has(api.realm)) sayUnsupported(runner);
    });
  }
  patchRunnerClass(api);
}

function beginFile(api: VitestApi, file: string): void {
  if (collecting.get(api.realm)?.file === file) return;
  const { realm, beforeAll } = api;
  const worker = workerStateOf(api);
  const { root, name: project } = worker.config;
  keepReplacedModules(worker);
  const modules = {
    isolated: isIsolated(worker),
    laterUser: () => laterUserIn(worker, runs.get(realm)?.hasWorkerFixture ?? false),
    loadedModules: () => loadedModules(worker),
    compiledCode: () => compiledCode(worker),
    runnerConfig: lastingConfig(worker),
  };
  const check = new FileCheck({ runner: 'vitest', file, root, project, realm, beforeAll, ...modules });
  collecting.set(api.realm, { file, check });
}

/** The runner is created before any setup file runs, so the only way to reach it is to patch its class. */
function patchRunnerClass(api: VitestApi): void {
  const { prototype } = api.runnerClass;
  if (patchedClasses.has(prototype)) return;
  patchedClasses.add(prototype);
  const { importFile } = prototype;
  override(prototype, 'importFile', function (this: Runner, file, source) {
    if (source === 'collect') {
      beginFile(api, file);
      if (!hookedRunners.has(this)) hookRunner(api, this);
    }
    return importFile.call(this, file, source);
  });
}

function hookRunner(api: VitestApi, runner: Runner): void {
  hookedRunners.add(runner);
  const { onBeforeRunFiles, onTaskUpdate } = runner;
  let run: FileRun | undefined;
  runner.onBeforeRunFiles = async (files) => {
    await onBeforeRunFiles?.call(runner, files);
    const check = collecting.get(api.realm)?.check;
    collecting.delete(api.realm);
    const missing = files.length === 1 ? missingFromRunner(runner) : 'a run of one file at a time';
    run = check && !missing ? new FileRun(api, runner, check, files) : undefined;
    runs.set(api.realm, run);
    if (!missing) return;
    check?.abandon();
    sayUnsupported(missing);
  };
  const send: Runner['onTaskUpdate'] = (packs, events) => onTaskUpdate.call(runner, packs, events);
  if (typeof onTaskUpdate !== 'function') return;
  runner.onTaskUpdate = (packs, events) => (run ? run.updates.forward(packs, events, send) : send(packs, events));
}
