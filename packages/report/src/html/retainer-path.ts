import { type Finding, formatCount, type HolderLink, type HolderPath } from '@leaktight/model';
import { leakedThing } from '../text/render-finding.ts';
import { html, type Markup } from './markup.ts';

function drawLink({ name, type, growsBy }: HolderLink, perRun: boolean): Markup {
  const grows = growsBy !== undefined;
  const rate = grows && (perRun ? `grows by ${formatCount(growsBy)} a run` : `grew by ${formatCount(growsBy)}`);
  return html`<li class="${grows ? 'grows' : 'link'}"><span class="box"><code>${name}</code> <small>${type}</small></span>${
    rate && html` <span class="rate">${rate}</span>`
  }</li>`;
}

/** The chain of references from a root down to the leaked thing, as boxes joined by arrows. */
export function drawRetainerPath(path: HolderPath, leaked: Finding): Markup {
  return html`<ol class="path">
<li class="root"><span class="box"><code>${path.root}</code> <small>root</small></span></li>
${path.links.map((link) => drawLink(link, leaked.evidence === 'every-run'))}
<li class="leaked"><span class="box"><code>${leakedThing(leaked)}</code> <small>${leaked.evidence === 'undecided' ? 'kept' : 'leaked'}</small></span></li>
</ol>`;
}
