import { execFileSync } from 'node:child_process';
import { expect, test } from '@jest/globals';
import { temporaryFolder } from '../support/folders.ts';
import {
  button,
  copiedCommand,
  eventually,
  expectAccessible,
  expectRows,
  rowsOf,
  serve,
  visit,
  write,
} from './support.ts';

const server = await serve(['serve', '--db', temporaryFolder(), '--backup-to', temporaryFolder(), '--port', '0']);

async function runSparql(page, text) {
  await write(page, text);
  await page.keyboard.press('Control+Enter');
}

test('SPARQL updates, selects, asks, and draws a graph that the keyboard can walk', async () => {
  const page = await visit(server, '#/sparql', { expected: /status of 400.*api\/explain$/ });
  await button(page, 'Run').click();
  await page.getByText('Nothing matches').waitFor();
  const cwd = temporaryFolder({ 'data.ttl': '<urn:example:attic> <urn:example:name> "Grenier"@fr .' });
  execFileSync('sh', ['-c', await copiedCommand(page)], { cwd, stdio: 'pipe' });

  await button(page, 'Add a few triples').click();
  await page.getByText('Valid update').waitFor();
  expect((await server.get('ops/storage')).rdf_quads).toBe(1);
  await button(page, 'Run').click();
  await page.getByText('The update was applied').waitFor();

  await runSparql(
    page,
    'PREFIX e: <urn:example:> SELECT ?s ?limit { ?s e:in e:cellar OPTIONAL { ?s e:limit ?limit } } ORDER BY ?s',
  );
  await expectRows(page, [
    ['e:boiler', '90'],
    ['e:pump', ''],
  ]);
  await runSparql(page, 'ASK { <urn:example:pump> ?p <urn:example:attic> }');
  expect(await page.locator('.answer').textContent()).toBe('false');
  await runSparql(page, 'SELECT *\n{ ?s nowhere:p ?o }');
  await page
    .getByRole('alert')
    .getByText(/^Line 2, column 6: .*nowhere/)
    .waitFor();

  await runSparql(page, 'PREFIX e: <urn:example:> CONSTRUCT WHERE { ?s ?p ?o }');
  await page.getByText('7 nodes, 7 edges').waitFor();
  await eventually(async () => expect(await page.locator('.edge').count()).toBe(7));
  const places = await page
    .getByRole('option')
    .evaluateAll((nodes) => nodes.map(({ style }) => style.left + style.top));
  expect(new Set(places).size).toBe(7);
  await page.getByRole('option', { name: 'radiator' }).click();
  expect(await page.locator('.graph-panel dl').textContent()).toBe('e:ine:attic');
  await page.keyboard.press('Escape');
  await page.getByText('7 nodes, 7 edges').waitFor();
  await page.keyboard.press('ArrowRight');
  expect(await page.getByRole('option', { selected: true }).textContent()).toMatch(/boiler|pump/);
  await expectAccessible(page);

  await button(page, 'Table').click();
  expect(await rowsOf(page)).toContainEqual(['e:attic', 'e:name', 'Grenier@fr']);
});

test('a large graph is drawn in part, and a long query can be cancelled', async () => {
  const links = Array.from({ length: 1000 }, (_, i) => `<urn:n${i}> <urn:next> <urn:n${i + 1}> .`);
  await server.update(`INSERT DATA { ${links.join('\n')} }`);
  const page = await visit(server, '#/sparql');
  await runSparql(page, 'CONSTRUCT WHERE { ?s <urn:next> ?o }');
  await page.getByText('Only the first part of this result is drawn').waitFor();
  expect(await page.locator('.node').count()).toBe(200);
  await button(page, 'Table').click();
  expect(await page.locator('.pager').textContent()).toBe('1–50 of 1,000');

  const sent = page.waitForRequest(/\/sparql$/);
  await runSparql(
    page,
    'SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i FILTER (STR(?a) < CONCAT(STR(?d), STR(?g))) }',
  );
  await sent;
  await button(page, 'Cancel').click();
  await page.getByRole('alert').getByText('Cancelled').waitFor();
});

test('markup and script addresses in the store stay text', async () => {
  const markup = '</text><img src=x onerror=alert(1)>';
  await server.update(`INSERT DATA { <javascript:alert(1)> <urn:odd:name> "${markup}" }`);
  const page = await visit(server, '#/sparql');
  const foreign = page.locator('main :is(a, img)');
  await runSparql(page, 'CONSTRUCT WHERE { ?s <urn:odd:name> ?o }');
  await page.getByRole('option').first().click();
  expect(await page.locator('.graph-panel').textContent()).toContain(markup);
  expect(await foreign.count()).toBe(0);
  await button(page, 'Table').click();
  await expectRows(page, [['javascript:alert(1)', 'urn:odd:name', markup]]);
  expect(await foreign.count()).toBe(0);
});

test('streams, backups and storage show what the server holds', async () => {
  const page = await visit(server, '#/streams');
  await page.getByText('No streams yet').waitFor();
  execFileSync('sh', ['-c', await copiedCommand(page)], { stdio: 'pipe' });
  await eventually(async () =>
    expect((await rowsOf(page))[0].slice(0, 3)).toEqual(['urn:moraine:readings', '4', '12']),
  );
  await expectAccessible(page);
  await page.getByRole('button', { name: 'Query urn:moraine:readings' }).click();
  await page.getByText('Valid SELECT query').waitFor();
  expect(await page.locator('.plan').textContent()).toContain('urn:moraine:readings');

  await page.getByRole('link', { name: 'Backups' }).click();
  await page.getByText('No backups here yet').waitFor();
  await button(page, 'Back up now').click();
  await page.getByText('Backup made').waitFor();
  const [backup] = (await server.get('api/backups')).targets[0].backups;
  expect(await rowsOf(page)).toEqual([
    [`#${backup.id}`, expect.stringMatching(/^20/), String(backup.files), expect.stringMatching(/B$/)],
  ]);
  await expectAccessible(page);

  await page.getByRole('link', { name: 'Storage' }).click();
  const { families, rdf_quads, cache } = await server.get('ops/storage');
  await eventually(async () =>
    expect((await rowsOf(page)).map(([name]) => name)).toEqual(families.map(({ name }) => name)),
  );
  expect(await page.locator('.figures').textContent()).toContain(`RDF store${rdf_quads.toLocaleString('en')}`);
  expect(await page.locator('.cache').textContent()).toContain(
    `of ${Number((cache.capacity / 1e6).toPrecision(3))} MB in use`,
  );
  await expectAccessible(page);
});

test('shortcuts move between pages, leave typing alone, and can be turned off', async () => {
  const page = await visit(server, '#/queries');
  const { keyboard } = page;
  const expectFocus = (selector) => page.locator(`${selector}:focus`).waitFor();
  await keyboard.press('2');
  await expectFocus('h1:has-text("SPARQL")');
  await keyboard.press('e');
  await expectFocus('.cm-content');
  await keyboard.press('Control+End');
  await keyboard.insertText(' #');
  await keyboard.type('3');
  expect(await page.locator('.cm-line').last().textContent()).toMatch(/ #3$/);
  await keyboard.press('Escape');
  await keyboard.press('3');
  await expectFocus('h1:has-text("Streams")');

  const ground = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await ground();
  await keyboard.type('tt');
  await eventually(async () => expect(await ground()).not.toBe(light));

  await keyboard.press('?');
  await expectFocus('[type=checkbox]');
  await keyboard.press('Space');
  await expectAccessible(page);
  await page.reload();
  await page.locator('h1').waitFor();
  await keyboard.press('1');
  expect(await page.evaluate(() => location.hash)).toBe('#/streams');
  expect(await ground()).not.toBe(light);
});
