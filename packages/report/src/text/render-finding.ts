import {
  countOf,
  type Evidence,
  type Finding,
  type Frame,
  formatBytes,
  formatCount,
  isUsersOrigin,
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
const SHOWN_KEYS = 5;

type Row = [label: string, ...lines: (string | undefined)[]];

const SITE_LABELS: Partial<Record<Finding['kind'], string>> = {
  heap: 'allocated at',
  watch: 'watched at',
  sandbox: 'kept at',
};

const WHAT_WAS_SEEN: Record<Exclude<Evidence, 'every-run' | 'every-test' | 'left-open'>, string> = {
  'never-removed': 'no code removes it',
  'per-key': 'one entry for each key, with no limit',
  undecided: 'undecided whether it leaks',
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

function whatWasSeen({ kind, tests }: Finding, evidence: Exclude<Evidence, 'every-run'>): string {
  if (evidence === 'left-open') return `still ${LEAK_KINDS[kind]?.still ?? 'open'} after teardown`;
  if (evidence === 'every-test') return `left behind in ${tests ? countOf(tests, 'test') : 'several tests'}`;
  return WHAT_WAS_SEEN[evidence];
}

function evidenceText(finding: Finding): string {
  const { evidence, bytes, runs } = finding;
  const size = bytes ? formatBytes(bytes) : undefined;
  if (evidence === 'every-run') {
    const rate = size ? `${size} a run` : 'more each run';
    return runs ? `${rate}, in ${formatCount(runs.grew)} of ${countOf(runs.total, 'run')}` : rate;
  }
  return size ? `${size}, ${whatWasSeen(finding, evidence)}` : whatWasSeen(finding, evidence);
}

/** Whole and unescaped: each format makes it safe in its own way. */
export function leakedThing({ className, name }: Finding): string {
  return name ? `${className} ${name}` : className;
}

/** The collection that grew, from the variable that it hangs on: `cache.entries`. Unescaped. */
export function holderText({ path }: Finding): string | undefined {
  if (!path) return undefined;
  const growing = path.links.findIndex(({ growsBy }) => growsBy !== undefined);
  const names = path.links.slice(0, growing < 0 ? undefined : growing + 1).map(({ name }) => name);
  const variable = names.findLastIndex((name) => !/^[.[]/.test(name));
  return variable < 0 ? path.root + names.join('') : names.slice(variable).join('');
}

export function keysText({ keys = [] }: Finding): string | undefined {
  const shown = keys.slice(0, SHOWN_KEYS).map((key) => shortText(key, 60));
  return [...shown, ...(keys.length > SHOWN_KEYS ? ['…'] : [])].join(', ') || undefined;
}

/** An undecided holder may need no fix at all. */
export const fixLabel = ({ evidence }: Finding): string => (evidence === 'undecided' ? 'If it leaks' : 'Fix');

export function untriedText({ untried }: Finding): string | undefined {
  return untried && `${shortText(untried.what, 300)}: ${shortText(untried.why, 300)}`;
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
  const innermost = stack.find(({ origin }) => isUsersOrigin(origin));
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

function rows(finding: Finding, canBeAccepted: boolean): Row[] {
  const { untidy, changeAt, untried, preview, path, requestNumber, sampleInterval = 1, gcStats, notes = [] } = finding;
  const statistics = Object.entries(gcStats ?? {}).map(([name, value]) => `${plainText(name)} ${value}`);
  return [
    ['contents', preview && shortText(preview, 200)],
    ['keys seen', keysText(finding)],
    ['change at', untidy && changeAt && frameText(changeAt)],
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
    ['not tried', untriedText(finding)],
    ['to try it', untried?.setting && shortText(untried.setting, 300)],
    ...notes.map((note): Row => ['note', shortText(note, 600)]),
    [fixLabel(finding).toLowerCase(), shortText(finding.fix, 600)],
    canBeAccepted ? ['accept', `leaktight accept ${plainText(finding.id)}`] : ['id', plainText(finding.id)],
  ];
}

/** Every line starts with a fixed label or mark, so that no runner takes a user's text for a stack frame. */
export function renderFinding(finding: Finding, { canBeAccepted = true } = {}): string {
  const seen = `${finding.untidy ? 'untidy, ' : ''}${evidenceText(finding)}`;
  const body = rows(finding, canBeAccepted).flatMap(([label, ...lines]) =>
    lines.filter(Boolean).map((line, index) => `    ${(index === 0 ? label : '').padEnd(LABEL_WIDTH)}${line}`),
  );
  return [`  ${title(finding).padEnd(TITLE_WIDTH)}   ${seen}`, ...body].join('\n');
}
