// The first test starts a suite-wide heartbeat; afterAll stops it.
let heartbeat;
const query = () => {
  heartbeat ??= setInterval(() => {}, 1000);
  return 1;
};
afterAll(() => clearInterval(heartbeat));
test('first query', () => {
  expect(query()).toBe(1);
});
test('second query', () => {
  expect(query()).toBe(1);
});
