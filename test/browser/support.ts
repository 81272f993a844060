import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, afterEach, expect } from '@jest/globals';
import { launchChromium, startServer } from './launch.js';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');
const PATIENCE_MS = 15_000;

const browser = await launchChromium();
// The tests of a file share a tab, since opening one takes longer than most of them.
const page = await browser.newPage({ permissions: ['clipboard-read', 'clipboard-write'] });
page.setDefaultTimeout(PATIENCE_MS);
const servers = [];
const faults = [];
let allowed = {};

function checkAddress(request) {
  if (new URL(request.url()).host !== allowed.host) faults.push(`request to ${request.url()}`);
}

page.context().on('request', checkAddress);
page.on('websocket', checkAddress);
page.on('pageerror', (error) => faults.push(error.stack));
page.on('dialog', (dialog) => {
  faults.push(`dialog ${dialog.message()}`);
  return dialog.dismiss();
});
page.on('console', (message) => {
  const line = `${message.text()} ${message.location().url}`;
  if (['error', 'warning'].includes(message.type()) && !allowed.logs?.test(line)) faults.push(line);
});

// Every test also shows that the page stayed with its server, ran no foreign script, and logged no error.
afterEach(async () => {
  if (page.url() !== 'about:blank') {
    await page.evaluate(() => [localStorage.clear(), sessionStorage.clear()]);
    await page.goto('about:blank');
  }
  expect(faults.splice(0)).toEqual([]);
});

afterAll(() => Promise.all([browser.close(), ...servers.map((server) => server.stop())]));

/** Starts the server, with ways to use it from outside the browser. */
export async function serve(args, token = undefined) {
  const server = await startServer(token ? [...args, '--token', token] : args);
  servers.push(server);
  async function call(path, init) {
    const headers = { ...init.headers, ...(token && { authorization: `Bearer ${token}` }) };
    const response = await fetch(`${server.url}/${path}`, { ...init, headers });
    const text = await response.text();
    if (!response.ok) throw new Error(`${path}: ${response.status} ${text}`);
    return text && JSON.parse(text);
  }
  const send = (path, type, body) => call(path, { method: 'POST', headers: { 'content-type': type }, body });
  return {
    ...server,
    get: (path) => call(path, {}),
    update: (text) => send('sparql', 'application/sparql-update', text),
    events: (stream, rows) =>
      send(`api/events?stream=${encodeURIComponent(stream)}`, 'application/json', JSON.stringify(rows)),
    async run(query_id, janusql) {
      await send('api/queries', 'application/json', JSON.stringify({ query_id, janusql }));
      await call(`api/queries/${encodeURIComponent(query_id)}/start`, { method: 'POST' });
    },
  };
}

/** `expected` matches the lines that the browser itself logs for requests that the test makes fail. */
export async function visit(server, hash = '', { expected = undefined, viewport = { width: 1200, height: 700 } } = {}) {
  allowed = { host: new URL(server.url).host, logs: expected };
  await page.setViewportSize(viewport);
  await page.goto(`${server.url}/${hash}`);
  await page.locator('h1').waitFor();
  return page;
}

/** Repeats assertions until the page has caught up with them. */
export async function eventually(assertions) {
  for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(40)) {
    try {
      return await assertions();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

export function rowsOf(page) {
  return page
    .locator('tbody tr')
    .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));
}

export function expectRows(page, rows) {
  return eventually(async () => expect(await rowsOf(page)).toEqual(rows));
}

export function button(page, name) {
  return page.getByRole('button', { name, exact: true });
}

export async function write(page, text) {
  await page.locator('[contenteditable=true]').focus();
  await page.keyboard.press('ControlOrMeta+A');
  await page.keyboard.insertText(text);
}

export async function copiedCommand(page) {
  await button(page, 'Copy the command').click();
  await page.getByText('Copied').waitFor();
  return page.evaluate(() => navigator.clipboard.readText());
}

/** All of axe-core's rules in the light theme, and those of colour again in the dark one. */
export async function expectAccessible(page) {
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(AXE);
  for (const [colorScheme, rules] of [
    ['dark', { runOnly: ['color-contrast'] }],
    ['light', {}],
  ]) {
    await page.emulateMedia({ colorScheme });
    const violations = await page.evaluate(async (rules) => {
      const { violations } = await window.axe.run({ ...rules, resultTypes: ['violations'], preload: false });
      return violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`));
    }, rules);
    expect(violations).toEqual([]);
  }
}

/** The sum of each sensor's values, second by second. */
export function sums(stream) {
  return `PREFIX : <urn:moraine:>
SELECT ?sensor (SUM(?value) AS ?sum) (COUNT(*) AS ?readings)
FROM NAMED WINDOW :w ON STREAM <${stream}> [RANGE PT1S]
WHERE { WINDOW :w { ?reading :sensor ?sensor ; :value ?value } }
GROUP BY ?sensor ORDER BY ?sensor`;
}

export function reading(second, sensor, value) {
  return { time: new Date(Date.UTC(2024, 0, 1) + second * 1000).toISOString(), sensor, value };
}
