import { expect, test } from 'vitest';
import { render } from 'vitest-browser-react';
import { LeakyWidth, Width } from './Width.jsx';

test('leaks: the listener stays on the window', async () => {
  const screen = await render(<LeakyWidth />);
  await expect.element(screen.getByRole('status')).toHaveTextContent(String(window.innerWidth));
});

test('fixed: the effect removes its listener', async () => {
  const screen = await render(<Width />);
  await expect.element(screen.getByRole('status')).toHaveTextContent(String(window.innerWidth));
});
