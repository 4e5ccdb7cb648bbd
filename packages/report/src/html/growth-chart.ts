import { type Finding, formatBytes, formatCount } from '@leaktight/model';
import { html, type Markup } from './markup.ts';

const SIZE = { width: 380, height: 160 };
const PLOT = { left: 62, right: 366, top: 12, bottom: 134 };
/** More dots than this run together. */
const MAX_DOTS = 24;

/** What was left behind, against the number of runs. Nothing is drawn without a measured point. */
export function drawGrowthChart({ growth = [], bytes }: Finding): Markup | undefined {
  const points = growth.toSorted((a, b) => a.run - b.run);
  const last = points.at(-1);
  if (!last || last.run <= 0) return undefined;

  const amount = bytes === undefined ? formatCount : formatBytes;
  const highest = points.reduce((most, { total }) => Math.max(most, total), 0) || 1;
  const x = (run: number) => Math.round(PLOT.left + (run / last.run) * (PLOT.right - PLOT.left));
  const y = (total: number) => Math.round(PLOT.bottom - (Math.max(total, 0) / highest) * (PLOT.bottom - PLOT.top));
  const line = [{ run: 0, total: 0 }, ...points].map(({ run, total }) => `${x(run)},${y(total)}`).join(' ');
  const describe = ({ run, total }: typeof last) => `${amount(total)} left after run ${formatCount(run)}`;

  const gridLines = [0, highest].map(
    (total) => html`<line class="grid" x1="${PLOT.left}" x2="${PLOT.right}" y1="${y(total)}" y2="${y(total)}"/>
<text x="${PLOT.left - 8}" y="${y(total) + 4}" text-anchor="end">${amount(total)}</text>`,
  );
  const dots = (points.length > MAX_DOTS ? [last] : points).map(
    (point) =>
      html`<circle cx="${x(point.run)}" cy="${y(point.total)}" r="3.5"><title>${describe(point)}</title></circle>`,
  );
  return html`<svg class="chart" viewBox="0 0 ${SIZE.width} ${SIZE.height}" role="img" aria-label="${describe(last)}">
${gridLines}
<polygon points="${line} ${PLOT.right},${PLOT.bottom}"/><polyline points="${line}"/>${dots}
<text x="${PLOT.left}" y="${PLOT.bottom + 19}">0</text>
<text x="${PLOT.right}" y="${PLOT.bottom + 19}" text-anchor="end">run ${formatCount(last.run)}</text>
</svg>`;
}
