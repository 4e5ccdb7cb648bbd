import { LEAK_KINDS, type LeakKind, plainText } from '@leaktight/model';
import { leakText } from '../run/leak-text.ts';
import { type Place, placeToMark, type RepositoryPath } from '../run/place-to-mark.ts';
import type { LeakEntry, RunSummary } from '../run/run-summary.ts';
import { adviceOf, reasonText, testCountsText, titleOf } from '../run/wording.ts';
import { jsonText } from './json.ts';

const MAX_TESTS = 5;
const LEVELS = { error: 'error', warning: 'warning', undecided: 'note' };

/** In a SARIF message, square brackets make a link and braces a placeholder. */
const message = (text: string) => ({ text: text.replace(/[\\[\]]/g, '\\$&').replace(/[{}]/g, '$&$&') });

/** A lone surrogate has no encoding in a URI, so the round trip through UTF-8 replaces it. */
const uriOf = (file: string): string => Buffer.from(file).toString().split('/').map(encodeURIComponent).join('/');

function locationOf({ file, line = 1, column }: Place) {
  return {
    physicalLocation: { artifactLocation: { uri: uriOf(file) }, region: { startLine: line, startColumn: column } },
  };
}

const ruleId = (kind: LeakKind): string => `leaktight/${plainText(kind)}`;

function ruleOf(kind: LeakKind) {
  // The findings may come from a later release, which knows more kinds.
  const { noun = plainText(kind), about = 'A leak.' } = LEAK_KINDS[kind] ?? {};
  return { id: ruleId(kind), shortDescription: { text: `Leaked ${noun}` }, fullDescription: { text: about } };
}

function resultOf(leak: LeakEntry, inRepository: RepositoryPath) {
  const place = placeToMark(leak, inRepository);
  const fingerprints = { 'leaktightId/v1': leak.id };
  return {
    ruleId: ruleId(leak.finding.kind),
    level: LEVELS[leak.status],
    message: message(`${titleOf(leak)}.\n\n${leakText(leak, MAX_TESTS)}`),
    locations: place ? [locationOf(place)] : [],
    // Viewers differ in which of the two they read.
    fingerprints,
    partialFingerprints: fingerprints,
    properties: { evidence: leak.finding.evidence, untidy: leak.finding.untidy },
  };
}

function invocationOf(summary: RunSummary) {
  const notifications = (level: string, texts: string[]) =>
    texts.map((text) => ({ level, message: message(plainText(text)) }));
  return {
    executionSuccessful: summary.problems.length === 0,
    toolExecutionNotifications: [
      ...notifications('error', summary.problems),
      ...notifications('note', [
        testCountsText(summary.tests),
        ...summary.notReplayed.map((group) => `Judged from their real run: ${reasonText(group)}`),
        ...summary.unchecked.map((group) => `Not checked: ${reasonText(group)}`),
        ...adviceOf(summary),
      ]),
    ],
  };
}

/** SARIF 2.1.0, with one rule for each kind of leak and one result for each id. */
export function renderSarif(summary: RunSummary, inRepository: RepositoryPath, version: string): string {
  const leaks = [...summary.leaks, ...summary.undecided];
  const kinds = new Set(leaks.map(({ finding }) => finding.kind));
  const run = {
    tool: { driver: { name: 'leaktight', version, rules: [...kinds].map(ruleOf) } },
    columnKind: 'utf16CodeUnits',
    invocations: [invocationOf(summary)],
    results: leaks.map((leak) => resultOf(leak, inRepository)),
    properties: { tests: summary.tests },
  };
  return jsonText({ $schema: 'https://json.schemastore.org/sarif-2.1.0.json', version: '2.1.0', runs: [run] });
}
