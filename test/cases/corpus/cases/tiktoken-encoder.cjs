// https://github.com/dqbd/tiktoken/issues/35 - an encoder lives in WebAssembly memory, and one that is made for each call is never freed.
const assert = require('node:assert');
const { Tiktoken } = require('@dqbd/tiktoken/lite');

// A vocabulary of single bytes stands in for a model's, which takes a second to load.
const BYTES = Array.from({ length: 256 }, (_, byte) => Buffer.from([byte]).toString('base64'));
const RANKS = `! 0 ${BYTES.join(' ')}`;

function countTokens(text, tidy) {
  const encoder = new Tiktoken(RANKS, { '<|end|>': 256 }, '.');
  const { length } = encoder.encode(text);
  if (tidy) encoder.free();
  return length;
}

exports.leaky = () => assert.strictEqual(countTokens('hello', false), 5);
exports.clean = () => assert.strictEqual(countTokens('hello', true), 5);
