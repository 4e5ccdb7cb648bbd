import { countOf, type Evidence, type Frame, formatBytes, formatCount, frameToChange } from '@leaktight/model';
import type { LeakEntry, Sighting } from '../run/run-summary.ts';
import { extentOf, findingOverRun, qualifierOf, sightingName, subjectName } from '../run/wording.ts';
import { fixLabel, frameText, keysText, leakedThing, untriedText } from '../text/render-finding.ts';
import { drawCodeFrames, type SourceReader } from './code-frame.ts';
import { html, type Markup } from './markup.ts';
import { drawRetainerPath } from './retainer-path.ts';

const EVIDENCE: Record<Evidence, string> = {
  'every-run': 'more is left each time the test runs',
  'every-test': 'each real run left more',
  'never-removed': 'the real run left it, and no code removes it',
  'per-key': 'one entry is kept for each key, with no limit',
  undecided: 'it grew, and whether it has a limit is undecided',
  'left-open': 'still open after all teardown',
  'fired-late': 'still due after its test had ended',
  'grew-once': 'a collection grew in one run',
  'set-up-once': 'set up once and kept',
  'not-collected': 'still held after a collection',
};

/** Longer lists of tests start folded. */
const MAX_UNFOLDED_TESTS = 5;

function section(title: string, content: Markup | undefined): Markup | undefined {
  return content && html`<section><h4>${title}</h4>${content}</section>`;
}

function drawFacts(entry: LeakEntry): Markup {
  const { id, status } = entry;
  const finding = findingOverRun(entry);
  const keys = keysText(finding);
  const {
    tests,
    untried,
    evidence,
    runs,
    heldObjects,
    preview,
    snapshotFile,
    objectIds = [],
    sampleInterval = 1,
    notes = [],
  } = finding;
  const inRuns = runs ? `, in ${formatCount(runs.grew)} of ${countOf(runs.total, 'run')}` : '';
  const inTests = tests ? `, in ${countOf(tests, 'test')}` : '';
  const facts: [string, Markup | string | false | undefined][] = [
    [fixLabel(finding), finding.fix],
    ['Seen', `${EVIDENCE[evidence]}${inRuns || inTests}`],
    ['Keys seen', keys && html`<code>${keys}</code>`],
    ['Not tried', untriedText(finding)],
    ['To try it', untried?.setting && html`<code>${untried.setting}</code>`],
    ['Holds', !!heldObjects && countOf(heldObjects, 'other object')],
    ['Value', preview && html`<code>${preview}</code>`],
    ['Snapshot', snapshotFile && html`<code>${snapshotFile} ${objectIds.map((object) => `@${object} `)}</code>`],
    ['Sampling', sampleInterval > 1 && `one sample in ${formatBytes(sampleInterval)}, so smaller leaks can be missed`],
    ...notes.map((note): [string, string] => ['Note', note]),
    ['Accept', status !== 'undecided' && html`<code class="command">leaktight accept ${id}</code>`],
  ];
  return html`<dl>${facts.map(([label, value]) => value && html`<dt>${label}</dt><dd>${value}</dd>`)}</dl>`;
}

/** The stack starts folded when there is code to show in its place. */
function drawOrigin(stack: Frame[], readSource: SourceReader, changeAt?: Frame): Markup | undefined {
  if (stack.length === 0) return undefined;
  const code = drawCodeFrames(stack, readSource, changeAt);
  const frames = stack.map(
    (frame) => html`<li class="${frame.origin !== 'project' && 'faint'}"><code>${frameText(frame)}</code></li>`,
  );
  return html`${code}<details class="stack"${code.length === 0 && html` open`}><summary class="faint">Stack, ${countOf(stack.length, 'frame')}</summary><ul>${frames}</ul></details>`;
}

function drawSightings({ seenIn, status: gravest }: LeakEntry): Markup {
  const item = (sighting: Sighting) =>
    html`<li><span class="subject">${sightingName(sighting)}</span> <small>${sighting.bytes !== undefined && formatBytes(sighting.bytes)} ${sighting.status !== gravest && sighting.status}</small></li>`;
  const folded = seenIn.slice(MAX_UNFOLDED_TESTS);
  return html`<ul>${seenIn.slice(0, MAX_UNFOLDED_TESTS).map(item)}</ul>${
    folded.length > 0 &&
    html`<details><summary class="faint">${folded.length} more</summary><ul>${folded.map(item)}</ul></details>`
  }`;
}

/**
 * The text that the filter searches. It leaves out the page's own labels and the surrounding source
 * lines, which would match too much.
 */
function searchTextOf({ id, finding, seenIn }: LeakEntry): string {
  const { kind, className, name, detail, preview, path, stack, keptAt = [] } = finding;
  return [
    [id, kind, className, name, detail, preview, path?.root, qualifierOf(finding), keysText(finding)],
    path?.links.map((link) => link.name),
    [...keptAt, ...stack].flatMap((frame) => (frame.origin === 'runner' ? [] : [frame.functionName, frame.file])),
    seenIn.map(({ subject }) => subjectName(subject)),
  ]
    .flat()
    .filter(Boolean)
    .join(' ');
}

export function drawLeakCard(entry: LeakEntry, open: boolean, readSource: SourceReader): Markup {
  const { id, status, finding } = entry;
  const qualifier = qualifierOf(finding);
  // An untidy test's line gets a section of its own. Any other line to change is shown with the stack it belongs to.
  const [testLine, changeAt] = finding.untidy ? [finding.changeAt] : [undefined, finding.changeAt];
  const place = frameToChange(finding)?.file ?? finding.path?.root;
  return html`<details class="card leak ${status}" id="leak-${id}" data-kind="${finding.kind}" data-status="${status}" data-search="${searchTextOf(entry)}"${open && html` open`}>
<summary><span class="badge">${status}</span>${qualifier !== undefined && qualifier !== status && html`<span class="badge">${qualifier}</span>`}<h3>${leakedThing(finding)} <small>${[place, finding.detail].filter(Boolean).join(' · ')}</small></h3><span>${extentOf(entry)}</span><code class="faint">${id}</code></summary>
<div class="body">
${section('Change in the test', testLine && (drawCodeFrames([], readSource, testLine)[0] ?? html`<code>${frameText(testLine)}</code>`))}
${section('Held by', finding.path && drawRetainerPath(finding.path, finding))}
${section('Kept at', drawOrigin(finding.keptAt ?? [], readSource, changeAt))}
${section(finding.kind === 'heap' ? 'Allocated at' : 'Created at', drawOrigin(finding.stack, readSource, finding.keptAt ? undefined : changeAt))}
<div class="columns">${section('Details', drawFacts(entry))}${section('Seen in', drawSightings(entry))}</div>
</div>
</details>
`;
}
