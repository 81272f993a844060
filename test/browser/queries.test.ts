import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { expect, test } from '@jest/globals';
import { temporaryFolder } from '../support/folders.ts';
import {
  button,
  copiedCommand,
  eventually,
  expectAccessible,
  expectRows,
  reading,
  rowsOf,
  serve,
  sums,
  visit,
  write,
} from './support.ts';

const server = await serve(['serve', '--db', temporaryFolder(), '--port', '0', '--max-window-triples', '1000']);

const legendOf = (page) => page.locator('.legend li').allTextContents();

/** Presses Tab until the focus is on what has this name, and checks that each stop on the way shows. */
async function tabTo(page, name) {
  for (let stops = 0; stops < 40; stops++) {
    await page.keyboard.press('Tab');
    const stop = await page.evaluate(() => {
      const focused = document.activeElement;
      if (focused === document.body) return undefined;
      const { outlineStyle } = getComputedStyle(focused.closest('.editor') ?? focused);
      return { name: focused.ariaLabel ?? focused.textContent, outlineStyle };
    });
    if (stop) expect(stop).toMatchObject({ outlineStyle: 'solid' });
    if (stop?.name === name) return;
  }
  throw new Error(`Tab does not reach ${name}`);
}

test('a newcomer runs, reads, stops and deletes a first query by keyboard alone', async () => {
  const page = await visit(server);
  const { keyboard } = page;
  await page.getByText('No continuous queries yet').waitFor();
  await tabTo(page, 'Write the first query');
  await keyboard.press('Enter');
  await page.getByText('Valid SELECT query').waitFor();
  await tabTo(page, 'Register and start');
  await keyboard.press('Enter');

  await page.locator('.command').waitFor();
  await tabTo(page, 'Copy the command');
  await keyboard.press('Enter');
  await page.getByText('Copied').waitFor();
  execFileSync('sh', ['-c', await page.evaluate(() => navigator.clipboard.readText())], { stdio: 'pipe' });
  await eventually(async () => {
    const means = (await rowsOf(page)).map(([, sensor, mean]) => `${sensor} ${Number(mean)}`);
    expect(means.sort()).toEqual(['boiler 71', 'boiler 71', 'boiler 74', 'pump 38', 'pump 38']);
  });

  await tabTo(page, 'Chart of mean over time');
  expect(await legendOf(page)).toEqual(['boiler 74', 'pump 38']);
  await keyboard.press('Home');
  await eventually(async () => expect(await legendOf(page)).toEqual(['boiler 71', 'pump –']));
  await keyboard.press('ArrowRight');
  await eventually(async () =>
    expect(await page.getByRole('slider').getAttribute('aria-valuetext')).toMatch(/boiler 71, pump 38$/),
  );
  await expectAccessible(page);

  await keyboard.press('Shift+S');
  await page.getByText('Query stopped').waitFor();
  expect((await server.get('api/queries/means')).status).toBe('Stopped');
  await page.reload();
  await eventually(async () => expect(await rowsOf(page)).toHaveLength(5));

  await tabTo(page, 'Delete');
  await keyboard.press('Enter');
  await page.getByRole('dialog').waitFor();
  await keyboard.press('Escape');
  await page.locator('dialog').waitFor({ state: 'detached' });
  await keyboard.press('Enter');
  await tabTo(page, 'Delete for good');
  await keyboard.press('Enter');
  await page.getByText('No continuous queries yet').waitFor();
  expect((await server.get('api/queries')).total).toBe(0);
});

test('the editor highlights, completes, and shows an error where it is', async () => {
  const page = await visit(server, '#/new', { expected: /status of 400.*api\/explain$/ });
  const marked = (kind) => page.locator(`.syntax-${kind}`).allTextContents();
  const text = (range) => `prefix step: <urn:window#> # RANGE
SELECT ?range FROM NAMED WINDOW step:on ON LOG step:log [OFFSET PT1H RANGE ${range} STEP 500]
{ WINDOW step:on { ?range ?p "WINDOW" } }`;

  await write(page, text('soon'));
  await eventually(async () => expect(await page.locator('.problem-mark').allTextContents()).toEqual(['soon']));
  expect(await page.locator('.check').textContent()).toMatch(/^Line 2, column 76: .*duration/);
  expect(await page.locator('.cm-line:has(.problem-mark) + .problem-message').textContent()).toMatch(/duration/);
  expect((await marked('keyword')).join(' ')).toBe('prefix SELECT FROM NAMED WINDOW ON LOG OFFSET RANGE STEP WINDOW');
  expect(await marked('number')).toEqual(['PT1H', '500']);
  expect(await marked('string')).toEqual(['"WINDOW"']);
  await expectAccessible(page);
  await page.keyboard.press('Control+Enter');
  await page
    .getByRole('alert')
    .getByText(/^Line 2, column 76/)
    .waitFor();

  await write(page, `${text('PT1S')} ORDER BY ?ra`);
  await page.keyboard.press('Control+Space');
  await page.getByRole('option', { name: '?range' }).click();
  await page.getByText('Valid SELECT query').waitFor();
  expect(await page.locator('.problem-mark').count()).toBe(0);
  expect(await page.locator('.plan').textContent()).toContain('urn:window#log');

  await page.reload();
  expect(await page.locator('.cm-content').textContent()).toMatch(/ORDER BY \?range$/);
});

test('a query is registered under a name, started later, charted as chosen, and paused', async () => {
  const page = await visit(server, '#/new', { expected: /status of 4\d\d.*api\/queries$/ });
  await write(page, sums('urn:chosen'));
  await page.getByLabel('Name').fill('chosen');
  await button(page, 'Register only').click();
  await page.getByText('Not running').waitFor();
  await button(page, 'Start').click();
  await page.getByText('Waiting for the first report').waitFor();

  await server.events('urn:chosen', [reading(0, 'a', 1), reading(0.5, 'a', 2), reading(0, 'b', 7), reading(1, 'a', 5)]);
  const first = [
    ['2024-01-01 00:00:01', 'a', '3', '2'],
    ['2024-01-01 00:00:01', 'b', '7', '1'],
  ];
  await expectRows(page, first);
  expect(await legendOf(page)).toEqual(['a 3', 'b 7']);
  await page.getByLabel('Plot').selectOption('?readings');
  expect(await legendOf(page)).toEqual(['a 2', 'b 1']);

  const paintsFirstLine = () =>
    page.locator('canvas').evaluate((canvas) => {
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      return new Uint32Array(data.buffer).includes(0xffb0a012);
    });
  await eventually(async () => expect(await paintsFirstLine()).toBe(true));
  await button(page, 'a 2').click();
  await eventually(async () => expect(await paintsFirstLine()).toBe(false));

  await button(page, 'Pause').click();
  await server.events('urn:chosen', [reading(2, 'a', 0)]);
  await page.getByText('2 reports').waitFor();
  expect(await rowsOf(page)).toEqual(first);
  await button(page, 'Resume').click();
  await expectRows(page, [['2024-01-01 00:00:02', 'a', '5', '1'], ...first]);

  await button(page, 'Edit a copy').click();
  await page.getByLabel('Name').fill('chosen');
  expect(await page.locator('.cm-content').textContent()).toContain('<urn:chosen>');
  await button(page, 'Register and start').click();
  await page
    .getByRole('alert')
    .getByText(/already/)
    .waitFor();
});

test('CONSTRUCT, ASK and history are shown too', async () => {
  const live = 'FROM NAMED WINDOW <urn:w> ON <urn:forms> [RANGE 1000] { WINDOW <urn:w> { ?s <urn:moraine:value> ?v } }';
  await server.run('construct', `CONSTRUCT { <urn:x> <urn:saw> ?v } ${live}`);
  await server.run('ask', `ASK ${live}`);
  await server.events('urn:forms', [reading(0, 'a', 4), reading(1, 'a', 5)]);
  await server.run('history', `SELECT ?v ${live.replace(/ON .*\]/, 'ON LOG <urn:forms> [START 0 END 1704067200000]')}`);

  const page = await visit(server, '#/queries/construct');
  await expectRows(page, [['2024-01-01 00:00:01', 'urn:x', 'urn:saw', '4']]);
  await page.getByRole('link', { name: 'ask' }).click();
  await expectRows(page, [['2024-01-01 00:00:01', 'true']]);
  await page.getByRole('link', { name: 'history' }).click();
  await expectRows(page, [['2024-01-01 00:00:00history', '4']]);
});

test('a query that fails says why', async () => {
  await server.run('greedy', sums('urn:greedy'));
  const page = await visit(server, '#/queries/greedy');
  await server.events(
    'urn:greedy',
    Array.from({ length: 1100 }, (_, i) => reading(i / 1000, 'a', i)),
  );
  await page.locator('.badge').getByText('Failed').waitFor();
  const { status } = await server.get('api/queries/greedy');
  expect(`Failed(${await page.getByRole('alert').textContent()})`).toBe(status);
});

test('a flood of reports leaves the page small, and ends on the latest', async () => {
  await server.run('flood', sums('urn:flood'));
  const page = await visit(server, '#/queries/flood');
  await page.getByText('Waiting for the first report').waitFor();
  const events = Array.from({ length: 2501 }, (_, i) => reading(i, `sensor ${i % 20}`, i));
  await server.events('urn:flood', events);

  await eventually(async () =>
    expect((await rowsOf(page))[0]).toEqual(['2024-01-01 00:41:40', 'sensor 19', '2499', '1']),
  );
  expect(await page.locator('.pager').textContent()).toBe('1–50 of 1,000');
  expect(await page.getByRole('slider').getAttribute('aria-valuemax')).toBe('249');
  await page.getByLabel('Last').selectOption('1,000 reports');
  expect(await page.getByRole('slider').getAttribute('aria-valuemax')).toBe('999');
  await page.getByText('The 8 most frequent of 20').waitFor();
  expect(await page.locator('*').count()).toBeLessThan(1000);

  await button(page, 'Next rows').click();
  await button(page, 'Resume').waitFor();
  expect((await rowsOf(page))[0][2]).toBe('2449');
});

test('markup in names and data stays text, and a quote in a stream stays inside its command', async () => {
  const markup = '<img src=x onerror=alert(1)>';
  const id = `a/b?c#d%20 ${markup}`;
  const stream = "urn:it's$(echo)";
  await server.run(id, sums(stream).replaceAll('?sum', '?__proto__').replaceAll('?readings', '?constructor'));
  const page = await visit(server, '#/queries');
  await page.getByRole('cell').getByRole('link', { name: id }).click();
  await page.getByRole('heading', { name: id }).waitFor();

  const csv = `time,sensor,value\n2024-01-01T00:00:00Z,"${markup}""\n\\",3\n2024-01-01T00:00:01Z,x,1\n`;
  execFileSync('sh', ['-c', await copiedCommand(page)], { cwd: temporaryFolder({ 'events.csv': csv }), stdio: 'pipe' });
  await expectRows(page, [['2024-01-01 00:00:01', `${markup}"\n\\`, '3', '1']]);
  expect(await legendOf(page)).toEqual([`${markup}"\n\\ 3`]);

  await button(page, 'Delete').click();
  expect(await page.getByRole('dialog').textContent()).toContain(id);
  expect(await page.locator('img:not([src="icon.svg"])').count()).toBe(0);
  await button(page, 'Stop and delete').click();
  await page.getByText('Query deleted').waitFor();
  expect((await server.get('api/queries')).queries).not.toContain(id);
});

test('results go on after a server with a token is killed and started again, none lost and none twice', async () => {
  const serveAt = ['serve', '--db', temporaryFolder(), '--port'];
  const token = randomUUID();
  const before = await serve([...serveAt, '0'], token);
  await before.run('steady', sums('urn:steady'));
  await before.events('urn:steady', [reading(0, 'a', 1), reading(1, 'a', 2)]);
  const page = await visit({ url: before.url.replace('//', `//anyone:${token}@`) }, '', {
    expected: /net::ERR_|before receiving a handshake/,
  });
  await eventually(async () => expect(await rowsOf(page)).toHaveLength(1));

  await before.stop('SIGKILL');
  await page.getByText('The server does not answer').waitFor();
  const reconnection = page.waitForEvent('websocket', { timeout: 45_000 });
  const after = await serve([...serveAt, new URL(before.url).port], token);
  await after.events('urn:steady', [reading(2, 'a', 3), reading(3, 'a', 4)]);
  await eventually(async () => expect((await rowsOf(page)).map((row) => row[2])).toEqual(['3', '2', '1']));
  expect(new URL((await reconnection).url()).search).toBe('?after=1');
  expect(await page.getByRole('alert').count()).toBe(0);
});
