// Fake timers, on for the whole file, must neither hang the check nor count as leaks.
const mocks = globalThis.vi ?? jest;
beforeAll(() => {
  mocks.useFakeTimers();
});
test('debounces', () => {
  let ran = false;
  setTimeout(() => {
    ran = true;
  }, 500);
  mocks.advanceTimersByTime(500);
  expect(ran).toBe(true);
});
