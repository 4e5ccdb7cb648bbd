import { namesSecret } from './secret-names.ts';

export const MASK = '***';

/** Previews and commands are cut short before they are masked, so each pattern also fits a secret that ends in `…`. */
const SHAPES: [pattern: RegExp, replacement: string][] = [
  [/(-----BEGIN [A-Z\d ]{0,30}PRIVATE KEY[A-Z ]{0,10}-----)[\s\S]*?(?=-----END|["'`…]|$)/g, `$1${MASK}`],
  // A URL's password, which may itself hold an @ or a slash; then a lone token before the host.
  [/(:\/\/[^\s/:@"']{0,200}:)(?!\d{1,5}[/?#])[^\s"']{1,500}(?=@)/g, `$1${MASK}`],
  [/(:\/\/[^\s/:@"'[]{0,200}:)(?!\d{0,5}[/?#…])[^\s"'@…]{1,500}(?=…)/g, `$1${MASK}`],
  [/(:\/\/)[^\s/:@"']{16,500}(?=@)/g, `$1${MASK}`],
  [/\b(Bearer|Basic) (?=[\w.~+/=-]{0,500}[\d…=]|[\w.~+/-]{16})[\w.~+/=-]{4,}/g, `$1 ${MASK}`],
  [/\beyJ[\w-]{8,}[\w.-]*/g, MASK],
  // The prefixes that GitHub, GitLab, npm, Stripe, Slack, OpenAI, AWS, Google, SendGrid and Hugging Face give their keys.
  [/\b(gh[pousr]_|github_pat_|glpat-|[sr]k_(?:live|test)_|whsec_|xox[abeprs]-)[\w-]{4,}/g, `$1${MASK}`],
  [/\b(npm_|hf_)[A-Za-z\d]{18,}/g, `$1${MASK}`],
  [/\b(sk-)(?=[\w-]{0,200}[\dA-Z])[\w-]{16,}/g, `$1${MASK}`],
  [/\b(A[KS]IA)[A-Z\d]{12,}/g, `$1${MASK}`],
  [/\b(AIza|ya29\.|SG\.)[\w.-]{16,}/g, `$1${MASK}`],
  [/(hooks\.slack\.com\/services\/|discord\.com\/api\/webhooks\/)[\w/-]+/g, `$1${MASK}`],
];

/** A short plain word, such as the `test` in `DB_PASSWORD=test`, would be masked all over a report. */
const isDistinctive = (value: string): boolean =>
  !/^(\/|[A-Za-z]:\\)/.test(value) && value.length >= (/\d/.test(value) && /\D/.test(value) ? 8 : 16);

/** Caches whether each variable's name suggests a secret, since this is asked for every test's name. */
const secretNames = new Map<string, boolean>();

/** CI systems provide their secrets as environment variables, so mask those values wherever they appear. */
function maskVariables(text: string): string {
  let masked = text;
  for (const name of Object.getOwnPropertyNames(process.env)) {
    if (!secretNames.has(name)) secretNames.set(name, namesSecret(name));
    const value = secretNames.get(name) ? (process.env[name] ?? '') : '';
    if (!isDistinctive(value) || !masked.includes(value.slice(0, 8))) continue;
    masked = masked.replaceAll(value, MASK);
    for (let length = Math.min(value.length, 200) - 1; length >= 8; length--) {
      masked = masked.replaceAll(`${value.slice(0, length)}…`, MASK);
    }
  }
  return masked;
}

/** Masks only what is a secret by its own look. That is safe on prose, such as the name of a test. */
export function maskShapes(text: string): string {
  return SHAPES.reduce((masked, [pattern, replacement]) => masked.replace(pattern, replacement), maskVariables(text));
}
