// An animation loop that nobody stops. It has a file to itself, since it would slow the replays of other tests.
require('leaktight').configure({ heap: 'off' });

test('leaks: requestAnimationFrame | cancelAnimationFrame', async () => {
  await new Promise(requestAnimationFrame);
  const draw = () => requestAnimationFrame(draw);
  draw();
});
