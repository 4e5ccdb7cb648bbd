import {
  countOf,
  type Evidence,
  type Finding,
  type Frame,
  formatBytes,
  formatCount,
  LEAK_KINDS,
  plainText,
  shortText,
  userFrame,
} from '@leaktight/model';
import { holderPathLines } from './holder-path.ts';

const LABEL_WIDTH = 14;
const TITLE_WIDTH = 46;
const SHOWN_CALLERS = 2;
const SHOWN_IDS = 5;

type Row = [label: string, ...lines: (string | undefined)[]];

const SITE_LABELS: Partial<Record<Finding['kind'], string>> = {
  heap: 'allocated at',
  watch: 'watched at',
  sandbox: 'kept at',
};

const WHAT_WAS_SEEN: Record<Exclude<Evidence, 'every-run'>, string> = {
  'every-test': 'left by test after test',
  'never-removed': 'still held after teardown',
  'per-key': 'one for each key',
  undecided: 'undecided',
  'left-open': 'still open after teardown',
  'fired-late': 'outlived its test',
  'grew-once': 'still held after teardown',
  'set-up-once': 'set up once, and still there',
  'not-collected': 'watched, and not collected',
};

function title({ count, className, name, detail, heldObjects }: Finding): string {
  const holds = formatCount(count) === '1' ? 'it holds' : 'they hold';
  return [
    `+ ${formatCount(count)} ${shortText(className, 80)}`,
    name && shortText(name, 100),
    detail && `(${shortText(detail, 300)})`,
    heldObjects && `(and ${countOf(heldObjects, 'object')} ${holds})`,
  ]
    .filter(Boolean)
    .join(' ');
}

function evidenceText({ evidence, kind, bytes, runs }: Finding): string {
  const size = bytes ? formatBytes(bytes) : undefined;
  if (evidence === 'every-run') {
    const rate = size ? `${size} a run` : 'more each run';
    return runs ? `${rate}, in ${formatCount(runs.grew)} of ${countOf(runs.total, 'run')}` : rate;
  }
  const seen =
    evidence === 'left-open' ? `still ${LEAK_KINDS[kind]?.still ?? 'open'} after teardown` : WHAT_WAS_SEEN[evidence];
  return size ? `${size}, ${seen}` : seen;
}

export function frameText({ functionName, file, line, column }: Frame): string {
  const place = line > 0 ? `${shortText(file, 300)}:${line}:${column}` : shortText(file, 300);
  return functionName ? `${shortText(functionName, 100)}  ${place}` : place;
}

function callerRows(stack: Frame[], shown: Frame): Row[] {
  const callers = stack
    .slice(stack.indexOf(shown) + 1)
    .filter(({ origin }) => origin === 'project')
    .map(frameText);
  return [...new Set(callers)]
    .filter((caller) => caller !== frameText(shown))
    .slice(0, SHOWN_CALLERS)
    .map((caller): Row => ['called from', caller]);
}

/** The user's frame, the dependency that made the thing for it, then the user's next callers. */
function siteRows({ stack, kind, keptAt }: Finding): Row[] {
  const site = userFrame(stack) ?? stack.find(({ file }) => file !== '');
  if (!site) return [];
  const innermost = stack.find(({ origin }) => origin === 'project' || origin === 'dependency');
  const label = SITE_LABELS[kind] ?? 'created at';
  if (keptAt) return [[label, frameText(site)]];
  return [
    [label, frameText(site)],
    ['inside', innermost && innermost !== site ? frameText(innermost) : undefined],
    ...callerRows(stack, site),
  ];
}

function keptRows({ keptAt = [] }: Finding): Row[] {
  const [statement] = keptAt;
  return statement ? [['kept at', frameText(statement)], ...callerRows(keptAt, statement)] : [];
}

function snapshotText({ snapshotFile, objectIds = [] }: Finding): string | undefined {
  const ids = objectIds.slice(0, SHOWN_IDS).map((id) => ` @${id}`);
  return snapshotFile && `${plainText(snapshotFile)}${ids.join('')}`;
}

function rows(finding: Finding): Row[] {
  const { preview, path, requestNumber, sampleInterval = 1, gcStats, notes = [] } = finding;
  const statistics = Object.entries(gcStats ?? {}).map(([name, value]) => `${plainText(name)} ${value}`);
  return [
    ['contents', preview && shortText(preview, 200)],
    ...siteRows(finding),
    ...keptRows(finding),
    ['held by', ...(path ? holderPathLines(path, finding.evidence === 'every-run') : [])],
    [
      'request',
      requestNumber ? `#${requestNumber} (LEAKTIGHT_BREAK_ON_ALLOC=${requestNumber} stops there)` : undefined,
    ],
    ['snapshot', snapshotText(finding)],
    [
      'sampled',
      sampleInterval > 1 ? `every ${formatBytes(sampleInterval)}, so smaller leaks can be missed` : undefined,
    ],
    ['collector', shortText(statistics.join(', '), 600)],
    ...notes.map((note): Row => ['note', shortText(note, 600)]),
    ['fix', shortText(finding.fix, 600)],
    ['accept', `leaktight accept ${plainText(finding.id)}`],
  ];
}

/** Every line starts with a label or a mark of ours, so that no runner takes a user's text for a stack frame. */
export function renderFinding(finding: Finding): string {
  const body = rows(finding).flatMap(([label, ...lines]) =>
    lines.filter(Boolean).map((line, index) => `    ${(index === 0 ? label : '').padEnd(LABEL_WIDTH)}${line}`),
  );
  return [`  ${title(finding).padEnd(TITLE_WIDTH)}   ${evidenceText(finding)}`, ...body].join('\n');
}
