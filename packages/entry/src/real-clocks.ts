/** An installed clock of @sinonjs/fake-timers, which Vitest, Jest and Sinon all use. It keeps `_name` for each fake. */
interface FakeClock {
  [saved: string]: unknown;
  methods: string[];
  timersModuleMethods?: { methodName: string; original: unknown }[];
}

type Slot = [holder: object, key: string, value: unknown];

function originalsBehind(clock: FakeClock, node: NodeJS.Process, realm: object): Slot[] {
  const timers = node.getBuiltinModule('node:timers');
  return [
    ...clock.methods.map((name): Slot => [/^(hrtime|nextTick)$/.test(name) ? node : realm, name, clock[`_${name}`]]),
    ...(clock.timersModuleMethods ?? []).map(({ methodName, original }): Slot => [timers, methodName, original]),
  ];
}

/**
 * The checker saves its clocks as it loads. A setup file that ran earlier may have faked them for good, so the real
 * ones are put back for that moment.
 */
export function withRealClocks<Result>(node: NodeJS.Process, load: () => Result): Result {
  const realm: typeof globalThis = node.getBuiltinModule('node:vm').runInThisContext('globalThis');
  const timers = node.getBuiltinModule('node:timers');
  const clocks = [
    ...Object.values(timers),
    realm.setTimeout,
    realm.setImmediate,
    realm.Date,
    node.hrtime,
    node.nextTick,
  ];
  const installed = new Set(
    clocks.map((each): FakeClock | undefined => Object(each).clock).filter((clock) => clock?.methods),
  );
  const slots = [...installed].flatMap((clock) => originalsBehind(clock as FakeClock, node, realm));
  const faked = slots.filter(([holder, key, value]) => value && installed.has(Object(Reflect.get(holder, key)).clock));
  const fakes = faked.map(([holder, key]): Slot => [holder, key, Reflect.get(holder, key)]);
  for (const [holder, key, original] of faked) Reflect.set(holder, key, original);
  try {
    return load();
  } finally {
    for (const [holder, key, fake] of fakes) Reflect.set(holder, key, fake);
  }
}
