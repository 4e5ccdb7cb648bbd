import { namesSecret } from './secret-names.ts';
import { MASK, maskShapes } from './secret-shapes.ts';

const NAME = String.raw`(?<![\w$-])(?<name>[\w$-]{1,80})`;
/** A quoted string. It may be cut short, or be nested in another string with its quotes escaped. */
const QUOTED = String.raw`(?<quote>\\?["'\x60])(?<value>(?:(?!\k<quote>)(?:\\.|[^\\\n…]))+)`;
const BARE = String.raw`(?<value>[^\s"'\x60\\,;&(){}[\]…][^\s"'\x60\\,;&(){}…]*)`;
const pattern = (...parts: string[]): RegExp => new RegExp(parts.join(''), 'g');

/** Each ends with a `value`, which is masked when the `name` before it is that of a secret. */
const QUOTED_VALUES = [
  // password: "x", "token":"x", apiKey = 'x', secret: string = 'x', env.TOKEN ?? 'x', 'cookie' => 'x'
  pattern(NAME, String.raw`(?:\\?["'\x60]\]?)?(?:: ?string)? ?(?:[:=]|=>|===?|\?\?|\|\|) ?\[?`, QUOTED),
  // ["Authorization", "x"], setHeader('cookie', 'x'), { name: "token", value: "x" }
  pattern(String.raw`["'\x60]`, NAME, String.raw`\\?["'\x60], ?(?:value: )?`, QUOTED),
  // Token { value: "x" }, setPassword('x')
  pattern(NAME, String.raw`(?: \{ #?_?(?:value|raw|text): |\()`, QUOTED),
];
const BARE_VALUES = [
  // A header takes the rest of its line: Cookie: a=1; b=2
  pattern(String.raw`\b(?<name>[Aa]uthorization|[Cc]ookie): (?<value>[\w*][^"'\x60\\\n,}…]*)`),
  // token=x in a query, a variable or a flag, and x-api-key: x
  pattern(NAME, String.raw`(?:=|: ?|\\?": ?(?=\d))`, BARE),
  // --password x
  pattern(String.raw`(?<!\S)(?<name>--?[\w-]{1,80}) (?!-)`, QUOTED),
  pattern(String.raw`(?<!\S)(?<name>--?[\w-]{1,80}) (?!-)`, BARE),
];

/** Flags that hold a password only after certain commands, or in a certain form. */
const SHORT_FLAGS = [
  /((?<!\S)(?:-u|--user|--proxy-user)[ =]?["']?[^\s:"']{1,100}:)[^\s"'…]+/g,
  /(\b(?:mysql|mariadb)\w{0,10}\s(?:[^\n]{0,300}?\s)?-p)[^\s"'…]+/g,
  /(\b(?:sshpass|mongo\w{0,10}|login)\s(?:[^\n]{0,300}?\s)??-p ?)[^\s"'…]+/g,
  /(\bredis-cli\s(?:[^\n]{0,300}?\s)?-a )[^\s"'…]+/g,
];

/** What a preview or a holder path has in place of a value: a constant, a function or the name of a class. */
const NO_VALUE = /^(true|false|null|undefined|function|([A-Z][a-z]+)+)\s*$/;
const AFTER_A_CLASS = /^(,|\(| ?\}| {2}|$)/;

/** Values longer than this many characters are not searched for nested secrets, which bounds the recursion. */
const MAX_NESTED = 2000;

function maskValues(text: string, patterns: RegExp[]): string {
  const maskMatch = (match: string, ...rest: unknown[]): string => {
    const [offset, whole, groups] = rest.slice(-3) as [number, string, Record<string, string>];
    const { name = '', value = '', quote } = groups;
    const head = match.slice(0, -value.length);
    // In `args: "--token=x"` the secret lies inside the value of a harmless name.
    if (!namesSecret(name)) return head + (value.length > MAX_NESTED ? value : maskValues(value, patterns));
    const after = whole.slice(offset + match.trimEnd().length);
    const isType =
      !quote && head.endsWith(': ') && NO_VALUE.test(value) && (/^[a-z]/.test(value) || AFTER_A_CLASS.test(after));
    return isType ? match : head + MASK + (quote ? '' : value.slice(value.trimEnd().length));
  };
  return patterns.reduce((masked, each) => masked.replace(each, maskMatch), text);
}

function maskBareValues(text: string): string {
  return SHORT_FLAGS.reduce((masked, flag) => masked.replace(flag, `$1${MASK}`), maskValues(text, BARE_VALUES));
}

/** Masks secrets by their look and by the name before them, in a preview, a command line, a URL or a message. */
export function maskText(text: string): string {
  return maskBareValues(maskValues(maskShapes(text), QUOTED_VALUES));
}

const STRING_OR_COMMENT = /(["'`])(?:\\.|(?!\1)[^\\\n]){1,2000}\1|\/\/.*/g;

/** Like `maskText`, for source code, where `token = next()` shows no secret. Lines keep their numbers. */
export function maskSource(lines: string[]): string[] {
  let inPrivateKey = false;
  return lines.map((line) => {
    const isKeyData = inPrivateKey && /^\W*[A-Za-z\d+/=]+(\\n)?\W*$/.test(line);
    inPrivateKey = isKeyData || /-----BEGIN .*PRIVATE KEY(?!.*-----END)/.test(line);
    if (isKeyData) return MASK;
    return maskValues(maskShapes(line), QUOTED_VALUES).replace(STRING_OR_COMMENT, maskBareValues);
  });
}
