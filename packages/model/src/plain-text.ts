/** Controls, line separators, direction marks and overrides, and what XML forbids: lone surrogates and two noncharacters. */
const UNSAFE = /[\p{Cc}\p{Cs}\u2028\u2029\p{Bidi_Control}\ufffe\uffff]/gu;
const CONTROLS = /(?![\n\t]|\r\n)\p{Cc}/gu;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

function escapeCharacter(character: string): string {
  return SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** A user's text as one harmless line: anything that a terminal or an XML parser would act on is spelt out. */
export function plainText(text: string): string {
  return text.replace(UNSAFE, escapeCharacter);
}

/** Keeps lines and tabs, and spells out the controls that would move the cursor or start an escape sequence. */
export function terminalText(text: string): string {
  return text.replace(CONTROLS, escapeCharacter);
}

/** `plainText`, cut to about `limit` characters. */
export function shortText(text: string, limit: number): string {
  if (text.length <= limit) return plainText(text);
  return `${plainText(text.slice(0, limit - 1).replace(/[\ud800-\udbff]$/, ''))}…`;
}
