// https://github.com/OpenCTI-Platform/opencti/issues/2878 - a resolver's loader lives as long as the module, and each key is a new object.
const assert = require('node:assert');
const DataLoader = require('dataloader');
const { buildSchema, graphql } = require('graphql');

const schema = buildSchema(
  'type Tag { name: String } type Alert { id: ID, tags: [Tag] } type Query { alert(id: ID!): Alert }',
);
const findTags = async (keys) => keys.map(({ id }) => [{ name: `tag of ${id}` }]);
const tagLoader = new DataLoader(findTags);
const uncachedLoader = new DataLoader(findTags, { cache: false });

async function asks(loader) {
  const rootValue = { alert: ({ id }) => ({ id, tags: (_args, context) => loader.load({ id, user: context.user }) }) };
  const { data } = await graphql({
    schema,
    rootValue,
    source: '{ alert(id: "a-1") { tags { name } } }',
    contextValue: { user: { id: 'user-1' } },
  });
  assert.equal(data.alert.tags[0].name, 'tag of a-1');
}

exports.leaky = () => asks(tagLoader);
exports.clean = () => asks(uncachedLoader);
