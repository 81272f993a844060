import { expect, test } from '@jest/globals';
import { temporaryFolder } from '../support/folders.ts';
import { button, eventually, expectAccessible, rowsOf, serve, visit } from './support.ts';

const server = await serve(['demo', '--serve', '--db', temporaryFolder(), '--port', '0']);
await eventually(async () => expect((await server.get('api/replay/status')).is_running).toBe(true));

test('the demo opens on a moving chart, and every page fits a phone', async () => {
  const page = await visit(server, '', { viewport: { width: 360, height: 740 } });
  const instant = () => page.locator('.legend p').first().textContent();
  const first = await instant();
  await eventually(async () => expect(await instant()).not.toBe(first));
  await button(page, 'Pause').click();
  await expectAccessible(page);

  const width = () => page.evaluate(() => document.documentElement.scrollWidth);
  expect(await width()).toBe(360);
  for (const name of ['Queries', 'New query', 'SPARQL', 'Streams', 'Storage', 'Backups']) {
    await page.getByRole('link', { name, exact: true }).click();
    await page.locator(`main:has(h1:has-text("${name}")) .card`).first().waitFor();
    expect([name, await width()]).toEqual([name, 360]);
  }
});

test("the demo's SPARQL examples give tables or drawings", async () => {
  const page = await visit(server, '#/sparql');
  const { sparql } = await server.get('api/examples');
  expect(sparql.length).toBeGreaterThan(0);
  for (const { title } of sparql) {
    await button(page, title).click();
    await Promise.all([page.waitForResponse(/\/sparql$/), button(page, 'Run').click()]);
    await page
      .getByRole('status')
      .getByText(/ in [\d.]+ m?s$/)
      .waitFor();
    expect((await rowsOf(page)).length + (await page.locator('.node').count())).toBeGreaterThan(1);
  }
});

test("the demo's continuous examples all report", async () => {
  const { continuous } = await server.get('api/examples');
  for (const { title, text } of continuous) await server.run(title, text);
  await eventually(async () => {
    const { details } = await server.get('api/queries?details=true');
    expect(details.filter(({ sequence }) => sequence === 0)).toEqual([]);
  });
});
