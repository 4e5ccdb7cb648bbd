import { type Frame, isUsersOrigin } from '@leaktight/model';
import { frameText } from '../text/render-finding.ts';
import { html, type Markup } from './markup.ts';

/** Gives the lines of a file named by a frame, or nothing when the file may not or cannot be read. */
export type SourceReader = (file: string) => string[] | undefined;

const CONTEXT_LINES = 3;
const MAX_LINE_LENGTH = 200;

/** A minified file is one long line, so only the part around the column is kept. */
function shorten(text: string, column: number): string {
  if (text.length <= MAX_LINE_LENGTH) return text;
  const start = Math.max(0, Math.min(column - 1 - MAX_LINE_LENGTH / 4, text.length - MAX_LINE_LENGTH));
  const end = start + MAX_LINE_LENGTH;
  return `${start > 0 ? '…' : ''}${text.slice(start, end)}${end < text.length ? '…' : ''}`;
}

function drawCodeFrame(frame: Frame, readSource: SourceReader): Markup | undefined {
  const lines = readSource(frame.file);
  if (lines?.[frame.line - 1] === undefined) return undefined;
  const first = Math.max(1, frame.line - CONTEXT_LINES);
  const rows = lines.slice(first - 1, frame.line + CONTEXT_LINES).map((text, offset) => {
    const number = first + offset;
    const blamed = number === frame.line;
    return html`<span class="${blamed ? 'line blamed' : 'line'}" data-line="${number}">${shorten(text, blamed ? frame.column : 0)}</span>`;
  });
  return html`<figure class="code"><figcaption>${frameText(frame)}</figcaption><pre tabindex="0"><code>${rows}</code></pre></figure>`;
}

/** The code that made the leak and, when that is in a dependency, the project's code that called it. */
export function drawCodeFrames(stack: Frame[], readSource: SourceReader, changeAt?: Frame): Markup[] {
  const innermost = stack.find(({ origin }) => isUsersOrigin(origin));
  const inProject = stack.find(({ origin }) => origin === 'project');
  const places = new Map([changeAt, innermost, inProject].map((frame) => [frame && frameText(frame), frame]));
  return [...places.values()].flatMap((frame) => (frame && drawCodeFrame(frame, readSource)) ?? []);
}
