import { countOf, formatCount, type HolderLink, type HolderPath, shortText } from '@leaktight/model';

const KEPT_AT_START = 3;
const KEPT_AT_END = 2;

function linkText({ name, type, growsBy }: HolderLink, perRun: boolean): string {
  const text = [shortText(name, 100), shortText(type, 60)].filter(Boolean).join(': ');
  if (growsBy === undefined) return text;
  return `${text}    ← ${perRun ? `grows by ${formatCount(growsBy)} a run` : `grew by ${formatCount(growsBy)}`}`;
}

/** Keeps both ends, and the growing link with its owner. A number stands for that many links left out. */
function fold(links: HolderLink[]): (HolderLink | number)[] {
  const growing = links.findIndex((link) => link.growsBy !== undefined);
  const matters = (index: number) =>
    index < KEPT_AT_START || index >= links.length - KEPT_AT_END || index === growing || index === growing - 1;
  const folded: (HolderLink | number)[] = [];
  links.forEach((link, index) => {
    const last = folded.at(-1);
    if (matters(index) || (matters(index - 1) && matters(index + 1))) folded.push(link);
    else if (typeof last === 'number') folded[folded.length - 1] = last + 1;
    else folded.push(1);
  });
  return folded;
}

export function holderPathLines({ root, links }: HolderPath, perRun: boolean): string[] {
  const steps = fold(links).map((step) =>
    typeof step === 'number' ? `… ${countOf(step, 'more link')}` : linkText(step, perRun),
  );
  return [shortText(root, 300), ...steps.map((text, depth) => `${'   '.repeat(depth)}└─ ${text}`)];
}
