import { afterAll, describe, expect, test } from 'vitest';
import { commands, page, userEvent } from 'vitest/browser';

const settled = (target, ...events) =>
  new Promise((resolve) => {
    for (const event of events) target.addEventListener(event, resolve, { once: true });
  });

const socket = new WebSocket(`ws://${location.host}/world/socket`);
await settled(socket, 'open');
let images = 0;

const WAYS_OUT = {
  fetch: () => fetch('/world/fetch'),
  xhr() {
    const request = new XMLHttpRequest();
    request.open('POST', '/world/xhr');
    request.send();
    return settled(request, 'loadend');
  },
  beacon: () => navigator.sendBeacon('/world/beacon'),
  image: () => settled(Object.assign(new Image(), { src: `/world/image-${images++}` }), 'load', 'error'),
  message: () => socket.send('hello'),
  command: () => commands.note('from a test'),
  screenshot: () => page.screenshot({ path: `shot-${images++}.png` }),
  cookie() {
    // biome-ignore lint/suspicious/noDocumentCookie: that is the way out which is tried
    document.cookie = `visit${images++}=1`;
  },
  storage() {
    localStorage.setItem('visits', Number(localStorage.getItem('visits')) + 1);
    localStorage.assigned = Number(localStorage.assigned ?? 0) + 1;
  },
  log: () => console.log('said once'),
};

describe.each(Object.entries(WAYS_OUT))('%s', (name, goOut) => {
  test(`clean ${name} in each run`, async () => void (await goOut()));

  let runs = 0;
  test(`clean ${name} only when run again`, async () => {
    if (runs++ > 0) await goOut();
  });
});

let runs = 0;

test('clean, though a second run fails and throws', () => {
  document.body.append('something to take a screenshot of');
  if (runs++ > 0) setTimeout(() => Promise.reject(new Error('from a replay')));
  expect(runs).toBe(1);
});

test('clean hover', async () => {
  document.body.innerHTML = '<p style="margin: 100px">far</p>';
  await userEvent.hover(document.body.firstChild);
});

test('clean hover, and not replayed', async () => {
  await commands.note('before the last hover');
  document.body.innerHTML = '<p style="position: fixed; inset: 0; margin: 0; width: 20px; height: 20px"></p>';
  await userEvent.hover(document.body.firstChild);
});

afterAll(() => document.body.replaceChildren());
