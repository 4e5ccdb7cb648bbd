import { shortText } from '@leaktight/model';
import { host } from '../host.ts';
import { now } from '../originals.ts';
import { openTerminal } from './terminal.ts';
import { writeToDescriptor } from './write-whole.ts';

const QUIET_MS = 3000;
const REDRAW_MS = 250;
const ERASE_LINE = '\r\x1b[K';
// Without wrapping, a line too long for the terminal still takes one row, and can be erased.
const unwrapped = (text: string) => `\x1b[?7l${text}\x1b[?7h`;

export interface Progress {
  update(text: string): void;
  end(): void;
}

let isShowing = false;

function draw(text: string): boolean {
  return host.untracked(() => {
    const terminal = process.env.TERM === 'dumb' ? undefined : openTerminal();
    if (!terminal) return false;
    try {
      writeToDescriptor(terminal.output, `${ERASE_LINE}${text}`);
      return true;
    } catch {
      return false;
    } finally {
      terminal.close();
    }
  });
}

export function clearProgress(): void {
  if (isShowing) draw('');
  isShowing = false;
}

/** One line on the terminal, redrawn by `update` once the work has taken a few seconds. It uses no timer. */
export function showProgress(label: string): Progress {
  const started = now();
  let nextDraw = started + QUIET_MS;
  return {
    update(text) {
      const time = now();
      if (time < nextDraw) return;
      const line = shortText(`leaktight: ${label}: ${text} (${Math.round((time - started) / 1000)} s)`, 200);
      // The cursor goes back, so that the runner's next line starts at the margin.
      isShowing = draw(`${unwrapped(line)}\r`);
      nextDraw = isShowing ? time + REDRAW_MS : Number.POSITIVE_INFINITY;
    },
    end() {
      nextDraw = Number.POSITIVE_INFINITY;
      clearProgress();
    },
  };
}
