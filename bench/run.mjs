import { writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import picomatch from 'picomatch';
import { installPacked } from '../test/support/install.js';
import { installPeers, scratch } from './install.mjs';
import { rows } from './rows.mjs';
import { judge, renderRow, renderTable } from './table.mjs';

const USAGE = `Usage: npm run bench -- [ROW...] [options]

  ROW           a row's name, or a glob such as 'zod-*' (default: the main rows; '*' is all)
  --rounds N    how often each run is measured (default: 3)
  --no-peers    leave out the rows that measure only another tool
  --json FILE   also write the results, with every round's figure
  --prepare     lay the workloads out in bench/.scratch, and measure nothing
  --list        list the rows

Exits with 1 when a target is missed or a row could not be measured, and with 2 for bad usage.`;

function refuse(message) {
  console.error(`${message}\n\n${USAGE}`);
  process.exit(2);
}

function readArguments() {
  const flag = { type: 'boolean' };
  const options = { rounds: { type: 'string', default: '3' }, json: { type: 'string' } };
  try {
    return parseArgs({
      allowPositionals: true,
      options: { ...options, 'no-peers': flag, prepare: flag, list: flag, help: flag },
    });
  } catch (error) {
    return refuse(error.message);
  }
}

function selectRows(patterns, withPeers) {
  const offered = rows.filter((row) => withPeers || !row.peer);
  const unknown = patterns.find((pattern) => !offered.some(({ name }) => picomatch.isMatch(name, pattern)));
  if (unknown) refuse(`No row matches '${unknown}'. --list shows their names.`);
  return offered.filter(({ name, extra }) => (patterns.length === 0 ? !extra : picomatch.isMatch(name, patterns)));
}

/** One run that goes wrong spoils only the rows that need it. */
async function attempt(work) {
  try {
    return await work();
  } catch (error) {
    return { error: error.message };
  }
}

/** Rows that share a run are measured together. */
function groupsOf(selected) {
  const groups = [];
  for (const row of selected) {
    const group = groups.find((rows) => rows.some(({ runs }) => runs.some((run) => row.runs.includes(run))));
    if (group) group.push(row);
    else groups.push([row]);
  }
  return groups;
}

async function measureGroup(selected, rounds) {
  const runs = [...new Set(selected.flatMap((row) => row.runs))];
  const unprepared = new Map();
  for (const run of runs) {
    const failure = await attempt(run.prepare);
    if (!failure) continue;
    console.error(`${run.name}: ${failure.error}`);
    unprepared.set(run, failure);
  }

  const figures = new Map(selected.map((row) => [row, []]));
  for (let round = 1; round <= rounds; round++) {
    const results = new Map(unprepared);
    // Every other round runs backwards, so a machine that drifts favours neither side.
    for (const run of round % 2 === 1 ? runs : runs.toReversed()) {
      if (results.has(run)) continue;
      const started = performance.now();
      process.stderr.write(`Round ${round} of ${rounds}: ${run.name} ... `);
      results.set(run, await attempt(run.execute));
      console.error(results.get(run).error ? 'failed' : `${((performance.now() - started) / 1000).toFixed(1)} s`);
    }
    for (const row of selected) {
      const needed = row.runs.map((run) => results.get(run));
      figures.get(row).push(needed.find(({ error }) => error) ?? (await attempt(() => row.compare(...needed))));
    }
  }
  return figures;
}

async function measure(selected, rounds) {
  installPeers();
  await installPacked(scratch);
  const results = [];
  for (const group of groupsOf(selected)) {
    for (const [row, figures] of await measureGroup(group, rounds)) {
      if (figures.length === 0) continue;
      results.push(judge(row, figures));
      console.log(renderRow(results.at(-1)));
    }
  }
  return results;
}

const { values, positionals } = readArguments();
if (!/^[1-9]\d*$/.test(values.rounds)) refuse(`--rounds takes a whole number from 1, not '${values.rounds}'.`);
const selected = selectRows(positionals, !values['no-peers']);

if (values.help) {
  console.log(USAGE);
} else if (values.list) {
  const listed = positionals.length > 0 ? selected : selectRows(['*'], !values['no-peers']);
  for (const { name, what, extra } of listed) console.log(`${name.padEnd(32)}${extra ? '(extra) ' : ''}${what}`);
} else if (values.prepare) {
  await measure(selected, 0);
  console.log(`Each workload is in ${scratch}, with a config file for each way to run it.`);
} else {
  const rounds = Number(values.rounds);
  const results = await measure(selected, rounds);
  const machine = `Node ${process.version}, ${process.platform} ${process.arch}, ${availableParallelism()} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  console.log(`\n${machine}; rounds: ${rounds}\n\n${renderTable(results)}`);
  if (values.json) writeFileSync(values.json, `${JSON.stringify({ machine, rounds, results }, null, 2)}\n`);
  process.exitCode = results.some(({ verdict }) => verdict === 'missed' || verdict === 'error') ? 1 : 0;
}
