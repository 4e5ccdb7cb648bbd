import { formatCount } from '@leaktight/model';
import type { LeakEntry, ReasonGroup, RunSummary } from '../run/run-summary.ts';
import {
  countWith,
  excuseText,
  headlineOf,
  replayAdvice,
  ruleText,
  subjectName,
  tallyOf,
  testCountsText,
  untidyAdvice,
} from '../run/wording.ts';
import type { SourceReader } from './code-frame.ts';
import { drawLeakCard } from './leak-card.ts';
import { html, Markup } from './markup.ts';
import { PAGE_SCRIPT } from './page-script.ts';
import { STYLES } from './styles.ts';

/** Later entries start folded, which keeps a page of hundreds quick to open and to skim. */
const UNFOLDED_LEAKS = 10;

/** Lets the page run its own script and style, and nothing else, whatever text it shows. */
function contentPolicy(): string {
  const { createHash } = process.getBuiltinModule('node:crypto');
  const hashOf = (source: string) => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;
  return `default-src 'none'; script-src ${hashOf(PAGE_SCRIPT)}; style-src ${hashOf(STYLES)}; img-src data:`;
}

function drawFilter(leaks: LeakEntry[]): Markup | undefined {
  if (leaks.length === 0) return undefined;
  const options = (values: string[]) => [...new Set(values)].map((value) => html`<option>${value}</option>`);
  return html`<div class="tools" id="filter" role="search" data-needs-script hidden>
<input id="search" type="search" aria-label="Filter" placeholder="Filter by test, file, class, holder or id">
<select id="kind" aria-label="Kind"><option value="">All kinds</option>${options(leaks.map(({ finding }) => finding.kind).sort())}</select>
<select id="status" aria-label="Status"><option value="">Any status</option>${options(leaks.map(({ status }) => status))}</select>
<output id="shown" class="faint"></output>
</div>
<p id="no-match" class="faint" hidden>No leak matches the filter.</p>`;
}

function part(id: string, title: string, cards: Markup[]): Markup | undefined {
  return cards.length > 0 ? html`<section id="${id}"><h2>${title}</h2>${cards}</section>\n` : undefined;
}

function drawReason({ reason, subjects, details }: ReasonGroup): Markup {
  const items = [
    ...details.map((detail) => html`<li class="faint">${detail}</li>`),
    ...subjects.map((subject) => html`<li>${subjectName(subject)}</li>`),
  ];
  return html`<details class="card"><summary>${reason} <small>${formatCount(subjects.length)}</small></summary><ul>${items}</ul></details>`;
}

const drawAdvice = (advice: string): Markup => html`<p class="card">${advice}</p>`;

function drawGaps(summary: RunSummary): Markup {
  const { excused, notReplayed, unchecked, unusedRules } = summary;
  const excuseCards = excused.map((excuse) => html`<div class="card">${excuseText(excuse)}</div>`);
  const ruleCards = unusedRules.map(
    (rule) => html`<div class="card"><code>${ruleText(rule)}</code> <small>${rule.reason}</small></div>`,
  );
  return html`${[
    part('excused', 'Excused', excuseCards),
    part('real-run', 'Judged from their real run', notReplayed.map(drawReason)),
    part('unchecked', 'Not checked', unchecked.map(drawReason)),
    replayAdvice(summary).map(drawAdvice),
    part('unused-rules', 'Rules that matched nothing', ruleCards),
  ]}`;
}

function toneOf(summary: RunSummary): string {
  if (countWith('error', summary) > 0) return 'error';
  return summary.problems.length > 0 || summary.checkedTests === 0 ? 'warning' : 'clean';
}

/** One page that needs no other file and no network. */
export function renderHtml(summary: RunSummary, readSource: SourceReader): string {
  const headline = headlineOf(summary);
  const leaks = [...summary.leaks, ...summary.undecided];
  const problems = summary.problems.map((text) => html`<div class="card error">${text}</div>`);
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${contentPolicy()}">
<title>leaktight: ${headline}</title>
<link rel="icon" href="data:,">
<style>${new Markup(STYLES)}</style>
</head>
<body>
<header class="${toneOf(summary)}">
<div><p class="brand">leaktight</p><h1>${headline}</h1><p class="faint">${tallyOf(summary)}</p><p class="faint" id="tests">${testCountsText(summary.tests)}</p></div>
<button id="theme" type="button" data-needs-script hidden>Light / dark</button>
</header>
<main>
${part('problems', 'Incomplete results', problems)}
${untidyAdvice(summary).map(drawAdvice)}
${drawFilter(leaks)}
${leaks.map((leak, index) => drawLeakCard(leak, index < UNFOLDED_LEAKS, readSource))}
${drawGaps(summary)}
</main>
<script>${new Markup(PAGE_SCRIPT)}</script>
</body>
</html>
`.source;
}
