// Each test leaves a timeout of a few seconds.
const service = require('./service.cjs');

test("clean: the code's is a warning", () => service.remember());
test('clean: so are retries that come to an end', () => service.retry(3));
test("clean: a dependency's is nothing", () => service.search());
test('leaks: setTimeout, 2 s | poll', () => service.poll());
test('leaks: setTimeout, 2 s | pollLater', () => service.pollLater());
test('leaks: setTimeout, 2.5 s', () => void setTimeout(() => {}, 2500));
