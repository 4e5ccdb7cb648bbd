// The runner itself keeps mock calls, snapshots, console output and return values.
const mocks = globalThis.vi ?? jest;
const send = mocks.fn();
test('shared mock', () => {
  send({ body: 'x'.repeat(1000) });
  expect(send).toHaveBeenCalled();
});
test('local mock', () => {
  const rows = [{ id: 1 }];
  expect(mocks.fn(() => rows)(rows)).toBe(rows);
});
test('spy', () => {
  const spy = mocks.spyOn(Math, 'random').mockReturnValue(0);
  expect(Math.random()).toBe(0);
  spy.mockRestore();
});
test('snapshot', () => {
  expect(1 + 1).toMatchInlineSnapshot(`2`);
});
test('logs', () => {
  console.log({ order: 7 });
  expect(7).toBeGreaterThan(0);
});
