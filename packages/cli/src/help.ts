export const COMMAND_HELP = {
  report: `leaktight report [DIR...] [--format NAME] [--html FILE] [--all]

  Shows the last run's leaks, one entry for each, and how its tests were judged.

  DIR            a .leaktight folder; several are merged, as from shards (default: the project's)
  --format NAME  terminal (the default), json, markdown, sarif, github (annotations) or gitlab (code quality)
  --html FILE    also write the report as one self-contained page
  --all          name every test, not only the first few of each list
`,
  accept: `leaktight accept [ID...] [--prune] [--from DIR]...

  Records the last run's leaks in leaktight.accepted.json. From then on only new leaks fail.

  ID             a leak to accept (default: all of them, or with --prune none)
  --prune        drop the accepted leaks that the run shows to be fixed
  --from DIR     a .leaktight folder to read; repeat it for shards (default: the project's)
`,
  diff: `leaktight diff A B

  Explains what grew between two heap snapshots of one process.

  A, B           .heapsnapshot files, the earlier one first
`,
};

export const EXIT_HELP = `Exit codes

  0  done, and no leak found
  1  report: a leak fails a test; diff: a collection or a chain grew
  2  bad usage, or input that cannot be read
  3  report: no leak fails a test, but the results are incomplete or the run failed minChecked
`;

export const HELP = [
  'Usage: leaktight COMMAND [options]\n       leaktight --help | --version\n',
  ...Object.values(COMMAND_HELP),
  EXIT_HELP,
].join('\n');
