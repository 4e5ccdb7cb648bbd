import { test } from 'vitest';
import { commands } from 'vitest/browser';

test('clean, and notes what the file before it left', async () => {
  document.body.innerHTML = '<p style="position: fixed; inset: 0; margin: 0; width: 20px; height: 20px"></p>';
  // The browser looks for what is under the pointer some frames after a change.
  for (let frame = 0; frame < 20; frame++) await new Promise(requestAnimationFrame);
  await commands.note(`pointer in the corner: ${document.body.firstChild.matches(':hover')}`);
  await commands.note(`storage: ${localStorage.visits} ${localStorage.assigned}, cookies: ${document.cookie}`);
});
