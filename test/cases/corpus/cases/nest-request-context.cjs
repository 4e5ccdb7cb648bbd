// https://github.com/PrestaShopCorp/nestjs-context/pull/25 - a request-scoped context is filed in a singleton's plain object, and only HTTP requests take it out.
// The ordinary Nest test compiles a new testing module each time.
require('reflect-metadata');
const assert = require('node:assert');
const { randomUUID } = require('node:crypto');
const { Dependencies, Injectable, Scope } = require('@nestjs/common');
const { ContextIdFactory, REQUEST } = require('@nestjs/core');
const { Test } = require('@nestjs/testing');

class Contexts {
  open = {};
  add(message) {
    const id = randomUUID();
    this.open[id] = { id, message };
    return this.open[id];
  }
  remove(id) {
    delete this.open[id];
  }
}
Injectable()(Contexts);

function consumer(removesAlways) {
  class Consumer {
    constructor(contexts, message) {
      this.contexts = contexts;
      this.context = contexts.add(message);
    }
    handle() {
      if (removesAlways || this.context.message.transport === 'http') this.contexts.remove(this.context.id);
      return `shipped ${this.context.message.order}`;
    }
  }
  Dependencies(Contexts, REQUEST)(Consumer);
  Injectable({ scope: Scope.REQUEST })(Consumer);
  return Consumer;
}
const [HttpOnly, Always] = [consumer(false), consumer(true)];

const compile = (Consumer) => Test.createTestingModule({ providers: [Contexts, Consumer] }).compile();
async function deliver(app, Consumer) {
  const id = ContextIdFactory.create();
  app.registerRequestByContextId({ transport: 'queue', order: 'order-1' }, id);
  assert.equal((await app.resolve(Consumer, id)).handle(), 'shipped order-1');
}
async function ships(Consumer) {
  const app = await compile(Consumer);
  await deliver(app, Consumer);
  await app.close();
}

exports.leaky = () => ships(HttpOnly);
exports.clean = () => ships(Always);
