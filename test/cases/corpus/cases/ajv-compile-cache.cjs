// https://github.com/ajv-validator/ajv/issues/2134 - an equal but fresh schema object is compiled again and kept in `_cache` and `scope`.
const assert = require('node:assert');
const Ajv = require('ajv');

const ajv = new Ajv();
const orderSchema = () => ({ type: 'object', required: ['quantity'], properties: { quantity: { type: 'integer' } } });
const sharedSchema = orderSchema();

exports.leaky = async () => {
  assert.ok(ajv.validate(orderSchema(), { quantity: 2 }));
};
exports.clean = async () => {
  assert.ok(ajv.validate(sharedSchema, { quantity: 2 }));
};
