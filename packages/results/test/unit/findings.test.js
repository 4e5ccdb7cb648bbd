import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { conclude } from '../../../core/src/verdict/conclude.ts';
import { enterProject, heapLeak, subjectOf, timerLeak } from '../../../core/test/sample-leaks.js';
import { configure, projectRoot } from '../../../options/src/current.ts';
import { FileRecord, folderOfThisRun } from '../../src/findings/file-record.ts';
import { readFindings } from '../../src/findings/read-findings.ts';
import { setWatching } from '../../src/findings/shared-by-run.ts';

const subject = subjectOf('a');
const versionOne = readFileSync(new URL('../fixtures/findings-v1.jsonl', import.meta.url), 'utf8');
const STAMP = '0123456789abcdef';
const output = () => join(projectRoot(), '.leaktight');
const results = () => readFindings([output()]);
const filesRead = () => results().files.map(({ file }) => file);

function record(heading, work = () => {}) {
  const open = new FileRecord({ runner: 'jest', file: subject.file, ...heading });
  work(open);
  open.close();
}

/** A run that has ended, holding one test file. */
const earlierRun = (name, file) => ({
  [`.leaktight/runs/${name}/${STAMP}.jsonl`]: versionOne.replace('"file":"test/orders.test.js"', `"file":"${file}"`),
});

describe('reading', () => {
  test('takes version 1', () => {
    enterProject(earlierRun(`1-${STAMP}`, subject.file));
    expect(results()).toMatchObject({
      files: [
        {
          runner: 'vitest',
          finished: true,
          mode: { heap: 'replay', strict: false },
          findings: [{ subject, finding: { id: '30c5f9a6', level: 'error', kind: 'timer' } }],
          excused: [{ subject, id: '63f008a6', by: 'accepted' }],
          checked: [{ subject, heap: true, judgedBy: 'replay' }],
          unchecked: [{ subject: subjectOf('b'), reason: 'it failed when run again' }],
          notRun: [subjectOf('c')],
        },
      ],
      unusedRules: [{ kind: 'fd', reason: 'old' }],
      problems: [],
    });
  });

  test.each(['{"type":"find', '{"type":"finding","finding":{}}', 'null'])('keeps what comes before %s', (line) => {
    enterProject(earlierRun(`1-${STAMP}`, 'a.js'));
    appendFileSync(join(output(), `runs/1-${STAMP}/${STAMP}.jsonl`), line);
    expect(results()).toMatchObject({
      files: [{ finished: false, findings: [{ subject }] }],
      problems: [expect.stringContaining('is damaged at line 10')],
    });
  });

  test('refuses a newer format', () => {
    enterProject({ [`.leaktight/runs/1-${STAMP}/${STAMP}.jsonl`]: '{"version":2}' });
    expect(results).toThrow('format version 2');
  });

  test('keeps an undecided holder that printed no warning apart from the findings', () => {
    enterProject();
    record({}, () =>
      expect(conclude({ subject, observations: [heapLeak({ evidence: 'undecided' })] })).toBeUndefined(),
    );
    expect(results().files).toMatchObject([{ findings: [], undecided: [{ subject, finding: { kind: 'heap' } }] }]);
  });

  test('says when shards are missing', () => {
    enterProject();
    record({ shard: { index: 2, count: 3 } });
    expect(results().problems).toEqual(['There are results for only 1 of 3 shards.']);
  });

  test('lists the rules that matched in no file', () => {
    enterProject();
    const rules = [{ kind: 'heap' }, { package: 'debug' }, { kind: 'timer' }, { test: /never/ }];
    configure({ ignore: rules.map((rule) => ({ ...rule, reason: 'r' })) });
    record({ file: 'a.js' }, () => conclude({ subject, observations: [heapLeak()] }));
    record({ file: 'b.js' }, () => conclude({ subject, observations: [timerLeak()] }));
    expect(results().unusedRules).toEqual([{ test: '/never/', reason: 'r' }]);
  });
});

describe('writing', () => {
  const leak = () => conclude({ subject, observations: [timerLeak()] });

  test("replaces a file's results when it runs again, but not another project's", () => {
    enterProject();
    for (const project of ['node', 'dom']) record({ project }, () => [leak(), leak()]);
    record({ project: 'node' });
    expect(results().files.map(({ project, findings }) => [project, findings.length])).toEqual([
      ['dom', 1],
      ['node', 0],
    ]);
  });

  test('does not take an earlier process with this pid for this run', () => {
    enterProject(earlierRun(`${process.ppid}-${STAMP}`, 'old.js'));
    record();
    expect(filesRead()).toEqual([subject.file]);
  });

  test.each([
    [{ index: 3, count: 3 }, ['one.js', subject.file, 'two.js']],
    [{ index: 1, count: 3 }, [subject.file]],
    [{ index: 3, count: 4 }, [subject.file]],
    [undefined, [subject.file]],
  ])('after two of three shards, the shard %j leaves %j', (shard, files) => {
    enterProject({
      ...earlierRun(`1-${STAMP}-shard-1-of-3`, 'one.js'),
      ...earlierRun(`2-${STAMP}-shard-2-of-3`, 'two.js'),
    });
    record({ shard });
    expect(filesRead()).toEqual(files);
  });

  test("leaves other people's files, and does not hide them from git", () => {
    const theirs = ['out/notes.txt', 'out/runs/mine/a.jsonl', `out/runs/1-${STAMP}/notes.txt`];
    const ours = [`out/runs/1-${STAMP}/${STAMP}.jsonl`, `out/runs/1-${STAMP}/${STAMP}-1.heapsnapshot`];
    const folder = enterProject(Object.fromEntries([...theirs, ...ours].map((name) => [name, ''])));
    configure({ outputDir: 'out' });
    record();
    const present = [...theirs, ...ours, 'out/.gitignore', 'out/runs/.gitignore'].filter((name) =>
      existsSync(join(folder, name)),
    );
    expect(present).toEqual(theirs);
  });

  test('goes on when a test removes the folder', () => {
    enterProject();
    record({}, () => {
      rmSync(output(), { recursive: true });
      leak();
    });
    expect(results().files).toMatchObject([{ finished: true, findings: [{ subject }] }]);
    expect(readFileSync(join(output(), '.gitignore'), 'utf8')).toBe('*\n');
  });

  test('leaves no folder for a clean check without an adapter', () => {
    const folder = enterProject();
    conclude({ subject: { scope: 'block', file: 'script.js', names: [] }, observations: [] });
    expect(readdirSync(folder)).not.toContain('.leaktight');
  });
});

describe("the folder that a run's workers share", () => {
  const foldersOf = (...files) =>
    files.map((file) => {
      let folder;
      record({ file }, () => {
        folder = folderOfThisRun();
      });
      return folder;
    });

  test("is no part of the findings, and an earlier run's is removed", () => {
    enterProject({ ...earlierRun(`1-${STAMP}`, 'old.js'), [`.leaktight/runs/1-${STAMP}/shared-1-${STAMP}/cause`]: '' });
    const [first, second] = foldersOf('a.js', 'b.js');
    writeFileSync(join(first, `${STAMP}.jsonl`), 'not findings');
    expect(second).toBe(first);
    expect([filesRead(), results().problems]).toEqual([['a.js', 'b.js'], []]);
    expect(readdirSync(join(output(), 'runs'))).not.toContain(`1-${STAMP}`);
  });

  test('is gone once a file runs again, and in watch mode', () => {
    enterProject();
    expect(foldersOf('a.js', 'a.js', 'b.js')).toEqual([expect.any(String), undefined, undefined]);
    enterProject();
    setWatching(true);
    onTestFinished(() => setWatching(false));
    expect(foldersOf('a.js')).toEqual([undefined]);
  });
});
