import { expect, test } from 'vitest';
import { commands } from 'vitest/browser';

test('clean, and finds what the file before it left', async () => {
  document.body.innerHTML = '<p style="position: fixed; inset: 0; margin: 0; width: 20px; height: 20px"></p>';
  await expect.poll(() => document.body.firstChild.matches(':hover')).toBe(true);
  await commands.note(`storage ${localStorage.visits} ${localStorage.assigned}, cookies ${document.cookie}`);
});
