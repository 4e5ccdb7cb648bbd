// Takes the runner's API, so that one file serves Vitest and Jest.
module.exports = ({ mocks, expect, reload }) => {
  const send = mocks.fn(() => ({ ok: true }));
  const { calls } = send.mock;
  const Client = mocks.fn();
  const service = { load: () => ({}), save: () => ({}), audit: [] };
  const load = mocks.spyOn(service, 'load');
  const fake = { notify: mocks.fn(), received: [] };
  const kept = [];
  const seenByMock = [];
  const recorder = mocks.fn((value) => void seenByMock.push(value));
  const annotations = new WeakMap();
  const resolved = mocks.fn().mockResolvedValue({ ok: true });
  const queued = mocks.fn();
  const state = expect.getState();

  return {
    clean: {
      'shared mock': () => send({ body: 'text' }),
      'variable for the calls': () => send({}) && calls.length,
      instances: () => new Client(),
      spy: () => service.load({}) && load,
      'mock in an object': () => fake.notify({}),
      'async mock': () => resolved({}),
      'unused once-values': () => queued.mockReturnValueOnce({}),
      'local mock': () => mocks.fn(() => ({}))({}),
      'restored spy': () => mocks.spyOn(service, 'save').mockRestore(),
      'WeakMap keyed by an argument': () => {
        const argument = {};
        annotations.set(argument, { note: 'text' });
        send(argument);
      },
      assertions: () => expect({ list: [state.testPath] }).toEqual({ list: [expect.any(String)] }),
      'failed assertion': () => expect(() => expect({}).toBe(1)).toThrow(),
      'console output': () => console.log({ order: 7 }),
      'reset modules': () => {
        mocks.resetModules();
        return reload();
      },
      'pending fake timer': () => {
        const { clock } = setTimeout;
        return [setTimeout(() => clock, 1e6), clock];
      },
    },
    leaking: {
      'beside a mock': () => fake.received.push({}),
      'beside a spy': () => service.audit.push({}),
      'kept mocks': () => kept.push(mocks.fn()),
      "in a mock's implementation": () => recorder({}),
    },
  };
};
