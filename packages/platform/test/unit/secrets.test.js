import { afterEach, expect, test, vi } from 'vitest';
import { maskLeak, maskLines, maskMessage, maskTitle } from '../../src/index.ts';

afterEach(() => vi.unstubAllEnvs());

test.each([
  ['Login { user: "ada", password: "hunter2" }', 'Login { user: "ada", password: "***" }'],
  ['{ apiKey: "abcdefghijklmnopqrstuvwx…", pin: 1234 }', '{ apiKey: "***…", pin: *** }'],
  ['closure over { accessToken: "a \\"b\\" c", n: 1 }', 'closure over { accessToken: "***", n: 1 }'],
  ['{ x-api-key: "k", set-cookie: "a=1; b=2" }', '{ x-api-key: "***", set-cookie: "***" }'],
  ['"{\\"client_secret\\":\\"abc\\",\\"a\\":1}"', '"{\\"client_secret\\":\\"***\\",\\"a\\":1}"'],
  ['["Authorization", "anything"]', '["Authorization", "***"]'],
  ['{ name: "token", value: "abc" }', '{ name: "token", value: "***" }'],
  ['Password { value: "abc" }', 'Password { value: "***" }'],
  ['{ url: "postgres://app:p@ss/w0rd@db:5432/shop" }', '{ url: "postgres://app:***@db:5432/shop" }'],
  ['{ url: "postgres://app:hunter2hu…" }', '{ url: "postgres://app:***…" }'],
  ['redis://:hunter2@cache', 'redis://:***@cache'],
  ['GET https://x.test/a?page=2&access_token=abc&b=1', 'GET https://x.test/a?page=2&access_token=***&b=1'],
  ['{ url: "https://x.test/?token=abc" }', '{ url: "https://x.test/?token=***" }'],
  ['node s.js --token=abc --password hunter2 --port 80', 'node s.js --token=*** --password *** --port 80'],
  ['sh -c PGPASSWORD=Hunter psql --db-secret "a b"', 'sh -c PGPASSWORD=*** psql --db-secret "***"'],
  ['curl -u ada:hunter2 -H "Cookie: a=1; b=2" x.test', 'curl -u ada:*** -H "Cookie: ***" x.test'],
  ['mysql -u root -phunter2 shop', 'mysql -u root -p*** shop'],
  ['docker login -u ada -p hunter2', 'docker login -u ada -p ***'],
  ['{ header: "Bearer abc.def-123" }', '{ header: "Bearer ***" }'],
  ['"eyJhbGciOiJIUzI1NiJ9.eyJ…"', '"***…"'],
  [`{ a: "${'ghp_'}abcdefgh12345678" }`, '{ a: "ghp_***" }'],
  ['"-----BEGIN RSA PRIVATE KEY-----\\nMIIEow…"', '"-----BEGIN RSA PRIVATE KEY-----***…"'],
])('masks %s', (text, masked) => {
  expect(maskMessage(text)).toBe(masked);
  expect(maskMessage(masked)).toBe(masked);
});

test.each([
  'Order { id: "A-1", author: "ada", key: "a", tokenCount: 3, maxTokens: 9 }',
  '{ token: undefined, cookie: Cookie, auth: {…}, onToken: function save, secrets: Map }',
  '{ tokenizer: "bpe", passed: "yes", tokenType: "word" }',
  'http://localhost:3000/users/@ada and "http://localhost:300…" and git+ssh://git@host/a',
  'mkdir -p build; node server.js -p 8080',
  '    at readToken (/app/src/auth.js:12:3)',
  'Basic usage',
  '"refreshes the token": it failed when run again',
])('leaves %s alone', (text) => {
  expect(maskMessage(text)).toBe(text);
});

test('the value of a secret variable is masked under any name, also when it is cut short', () => {
  vi.stubEnv('DEPLOY_TOKEN', 'q1w2e3r4t5y6u7i8o9p0');
  vi.stubEnv('DB_PASSWORD', 'test');
  expect(maskMessage('{ a: "q1w2e3r4t5y6u7i8o9p0", b: "q1w2e3r4t5…", c: "test" }')).toBe(
    '{ a: "***", b: "***", c: "test" }',
  );
});

test("a test's name loses only what is a secret by its look", () => {
  expect(maskTitle('password: too short for amqp://a:b@host')).toBe('password: too short for amqp://a:***@host');
});

test('source keeps its code and its line numbers', () => {
  const lines = [
    ['const token = await next(password);'],
    ["const password: string = 'hunter2';", "const password: string = '***';"],
    ["spawn('db', ['--password', 'hunter2', '--token=abc']);", "spawn('db', ['--password', '***', '--token=***']);"],
    ['const pem = `-----BEGIN PRIVATE KEY-----', 'const pem = `-----BEGIN PRIVATE KEY-----***'],
    ['MIIEvQIBADANBg+/', '***'],
    ['-----END PRIVATE KEY-----`;'],
  ];
  expect(maskLines(lines.map(([line]) => line))).toEqual(lines.map((forms) => forms.at(-1)));
});

test('a leak is masked in every field, and a bare string by the name of its holder', () => {
  const links = (...names) => ({ root: 'token=a.js', links: names.map((name) => ({ name, type: 'Map' })) });
  const leak = {
    id: 'a',
    detail: 'db --password=x',
    notes: ['ftp://a:b@c'],
    preview: '"abc"',
    path: links('app.tokens'),
  };
  expect(maskLeak(leak)).toEqual({ ...leak, detail: 'db --password=***', notes: ['ftp://a:***@c'], preview: '"***"' });
  expect(leak.preview).toBe('"abc"');
  expect(maskLeak({ preview: '"abc"', path: links('names') }).preview).toBe('"abc"');
  const keyed = maskLeak({
    path: links('sessions', ".get('abc')", ".byToken['abc']", ".get('abc')", ".events.get('end')"),
  });
  expect(keyed.path.links.map(({ name }) => name).join('')).toBe(
    "sessions.get('***').byToken['***'].get('***').events.get('end')",
  );
});

test('a long line of hostile text is masked without recursion or backtracking out of hand', () => {
  for (const unit of ['a=', 'a:"', '://a:', 'Bearer a', '-p ', '"\\']) {
    expect(maskLines([unit.repeat(20_000)])).toHaveLength(1);
    expect(maskMessage(unit.repeat(20_000))).toBeTypeOf('string');
  }
});
