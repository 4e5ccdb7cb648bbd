import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { findChromium, NO_CHROMIUM } from './support/chromium.js';
import { awkwardRun, checked, frame, journal, leak, mixedRun, projectWith, testIn } from './support/results.js';

const executablePath = findChromium();
const skipped = !executablePath && !process.env.REQUIRE_CHROMIUM;
if (skipped) process.stderr.write(`${NO_CHROMIUM}\n`);

const [places, polls] = [testIn('a.test.js', 'places an order'), testIn('a.test.js', 'polls')];

const leakyRun = () => ({
  'src/orders.js': 'export const open = new Map();\n\nexport function place(id) {\n  open.set(id, "<b>");\n}\n',
  ...journal('a.test.js', [
    leak(places, {
      path: {
        root: 'src/orders.js',
        links: [
          { name: `shop${'.deeplyNested'.repeat(8)}`, type: 'Shop' },
          { name: 'open', type: 'Map', growsBy: 1 },
        ],
      },
    }),
    leak(polls, {
      id: '0000000b',
      kind: 'timer',
      className: 'Timeout',
      bytes: undefined,
      stack: [frame('poll', 'src/poll.js', 1)],
    }),
    leak(polls, { id: '0000000c', kind: 'global', className: 'Object', level: 'warn', stack: [] }),
    { type: 'unchecked', subject: testIn('a.test.js', 'migrates'), reason: 'it cannot be repeated' },
    { type: 'rule', rule: { class: 'Gone', reason: 'old' }, matched: false },
  ]),
});

describe.skipIf(skipped)('the page in Chromium', () => {
  let browser;
  let leakyPage;

  async function writePage(files) {
    const project = projectWith(files);
    await project.cli(['report', '--html', 'leaks.html']);
    return pathToFileURL(project.path('leaks.html')).href;
  }

  /** Also fails the test if the page logs an error, breaks its own policy or loads anything else. */
  async function open(url, options) {
    const page = await browser.newPage(options);
    const complaints = [];
    page.on('console', (message) => complaints.push(message.text()));
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('request', (request) => request.url() !== url && complaints.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(complaints).toEqual([]);
    });
    await page.goto(url);
    return page;
  }

  const shownLeaks = (page) => page.locator('.leak:visible > summary > code').allInnerTexts();

  beforeAll(async () => {
    if (!executablePath) throw new Error(NO_CHROMIUM);
    browser = await chromium.launch({ executablePath });
    leakyPage = await writePage(leakyRun());
  });
  afterAll(() => browser?.close());

  test('draws the path downwards, and the code', async () => {
    const page = await open(leakyPage);
    const card = page.locator('#leak-0000000a');
    const boxesOf = (selector) =>
      card.locator(selector).evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));

    expect(await card.locator('.path li').allInnerTexts()).toEqual([
      'src/orders.js root',
      expect.stringMatching(/^shop\..* Shop$/),
      'open Map grows by 1 a run',
      'Order leaked',
    ]);
    const links = await boxesOf('.path .box');
    for (const [index, { top }] of links.slice(1).entries()) expect(top).toBeGreaterThan(links[index].bottom);

    expect(await card.locator('.blamed').innerText()).toBe('  open.set(id, "<b>");');
    expect(await page.locator('#unchecked').textContent()).toMatch(/cannot be repeated.*migrates/);
    expect(await page.locator('#unused-rules').innerText()).toContain('{"class":"Gone"}');
  });

  test('filters by words, kind and status', async () => {
    const page = await open(leakyPage);
    expect(await shownLeaks(page)).toEqual(['0000000a', '0000000b', '0000000c']);
    await page.getByLabel('Filter').fill('POLLS a.test');
    expect(await shownLeaks(page)).toEqual(['0000000b', '0000000c']);
    await page.getByLabel('Status').selectOption('warning');
    expect(await shownLeaks(page)).toEqual(['0000000c']);
    expect(await page.locator('#shown').innerText()).toBe('1 of 3');
    expect(await page.locator('#no-match').isVisible()).toBe(false);
    await page.getByLabel('Kind').selectOption('heap');
    expect(await shownLeaks(page)).toEqual([]);
    expect(await page.locator('#no-match').isVisible()).toBe(true);
  });

  test.each(['light', 'dark'])('follows a %s system, until the button is pressed', async (colorScheme) => {
    const page = await open(leakyPage, { colorScheme });
    async function theme() {
      const { color, backgroundColor } = await page.evaluate(() => ({ ...getComputedStyle(document.body) }));
      const contrast = Number(/\d+/.exec(backgroundColor)) - Number(/\d+/.exec(color));
      expect(Math.abs(contrast)).toBeGreaterThan(180);
      return contrast > 0 ? 'light' : 'dark';
    }
    expect(await theme()).toBe(colorScheme);
    await page.getByRole('button').click();
    expect(await theme()).not.toBe(colorScheme);
  });

  test("shows how the tests were judged, the evidence of real runs, and an untidy test's line", async () => {
    const page = await open(await writePage({ ...mixedRun(), 'a.test.js': 'subscribe();\n' }));
    const textOf = (selector) => page.locator(selector).innerText();
    expect(await shownLeaks(page)).toEqual(['000000e1', '000000a1', '000000b1', '000000c1']);
    expect(await textOf('#tests')).toBe('9 tests: 5 replayed, 3 judged from their real run, 1 not judged');
    expect(await textOf('#real-run')).toContain('it connects to 127.0.0.1:5432 2');
    expect(await textOf('#leak-000000e1 dl')).toContain('in 7 tests');
    expect(await textOf('#leak-000000a1 > summary')).toContain('untidy');
    expect(await textOf('#leak-000000a1 .blamed')).toBe('subscribe();');
    expect(await textOf('#leak-000000b1 dl')).toContain("'user-1'");
    expect(await textOf('#leak-000000c1 dl')).toMatch(/its limit of 5,000: the time ran out.*confirmMs/s);
    expect(await textOf('#leak-000000c1 dl')).not.toContain('leaktight accept');
  });

  test('fits a phone', async () => {
    const page = await open(leakyPage, { viewport: { width: 360, height: 700 } });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });

  test('reads without scripts', async () => {
    const page = await open(leakyPage, { javaScriptEnabled: false });
    expect(await shownLeaks(page)).toHaveLength(3);
    expect(await page.locator('#filter').isVisible()).toBe(false);
  });

  test("shows a user's text as text", async () => {
    const page = await open(await writePage(awkwardRun()));
    expect(await page.locator('#planted').count()).toBe(0);
    expect(await page.locator('script').count()).toBe(1);
    expect(await page.title()).toBe('leaktight: 1 leak to fix');
    expect(await page.locator('.subject').innerText()).toContain(
      String.raw`a.test.js > </title></code>"'><b id="planted">&amp;</b><script>document.title='ran'</script>\u001b[2J\u009b\u202e\r\n::error::planted %0A, x`,
    );
  });

  test('says so when nothing leaks', async () => {
    const page = await open(await writePage(journal('a.test.js', [checked(places)])));
    expect(await page.locator('h1').innerText()).toBe('No leaks found');
  });
});
