import { plainText } from '@leaktight/model';

/** Text that is already HTML. Anything else put into an `html` template is escaped. */
export class Markup {
  constructor(readonly source: string) {}
}

type Content = Markup | string | number | undefined | false | Content[];

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

/** Tabs are left as they are, for code. */
function escapeText(text: string): string {
  return text.replace(/[^\t]+/g, plainText).replace(/[&<>"']/g, (character) => ENTITIES[character] ?? character);
}

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (Array.isArray(content)) return content.map(sourceOf).join('');
  return content === undefined || content === false ? '' : escapeText(String(content));
}

export function html(literals: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(literals.map((literal, index) => literal + sourceOf(values[index])).join(''));
}
