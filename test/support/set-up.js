/** With these options a file costs no replay, and `LEAKY` fails at once. */
export const QUICK = { heap: 'off', strict: true };

export const LEAKY = "test('leaks', () => { setInterval(() => {}, 60_000).unref(); });";
export const CLEAN = "test('is clean', () => {});";

export const pluginConfig = (test = {}, options = QUICK) => `import leaktight from 'leaktight/vitest/plugin';
export default { plugins: [leaktight(${JSON.stringify(options)})], test: ${JSON.stringify({ globals: true, ...test })} };`;

export const JEST_BASE = { transform: {}, testMatch: ['**/*.test.cjs'] };

/** `config` is the source of the first argument. */
export const wrappedConfig = (config = JSON.stringify(JEST_BASE), options = QUICK) =>
  `module.exports = require('leaktight/jest/config').withLeaktight(${config}, ${JSON.stringify(options)});`;

/** The lines of each closing summary, with no ids and single spaces. */
export const summariesIn = ({ stderr }) =>
  [...stderr.matchAll(/^leaktight: \d+ of .*(\n {2}[a-z].*)*/gm)].map(([text]) =>
    text.split('\n').map((line) =>
      line
        .replace(/ \([\da-f]{8}\)$/, '')
        .replace(/ +/g, ' ')
        .trim(),
    ),
  );
