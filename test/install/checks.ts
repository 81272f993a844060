// What must hold however the package was installed.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, test } from '@jest/globals';
import { transformSync } from '@swc/core';
import { parseLines } from '../support/cli.ts';
import { temporaryFolder } from '../support/folders.ts';
import { examples, promisedOutput } from '../support/manual.ts';
import { type Project, run } from './project.ts';

const OURS = /(^|\/)@?moraine(\/|$)/;

export function checkTheInstall(project: Project, kv) {
  test('the registry was asked for none of our names', () => {
    const requests = project.registryRequests();
    expect(requests.filter((path) => path.includes('/msgpackr'))).not.toEqual([]);
    expect(requests.filter((path) => OURS.test(path))).toEqual([]);
  });

  test('RocksDB and all that it needs are loaded from the package, which has their licences', async () => {
    const loaded = JSON.parse(await project.node('loaded-libraries.js', kv));
    const prebuild = dirname(loaded.find((path) => path.endsWith('/moraine_kv.node')));
    expect(prebuild).toMatch(`${project.folder}/node_modules/`);
    expect(prebuild).toMatch('/prebuilds/');
    expect(loaded.filter((path) => dirname(path) !== prebuild)).toEqual([]);

    const libraries = loaded.map((path) => basename(path)).filter((name) => name.startsWith('lib'));
    expect(libraries).toContainEqual(expect.stringMatching(/^librocksdb/));
    for (const name of libraries) {
      const folder = join(prebuild, 'licenses', name);
      const texts = readdirSync(folder).map((file) => readFileSync(join(folder, file), 'utf8'));
      expect(texts.join()).toMatch(/copyright/i);
    }
  });
}

/** Runs these examples of the manual, with their imports as `rename` gives them. */
export function checkExamples(project: Project, chosen, rename = (code) => code) {
  test.each<{ place: string; code: string }>(chosen)('the example at $place runs', async ({ place, code }) => {
    const file = join(project.folder, `${place.replace(/\W/g, '-')}.js`);
    writeFileSync(
      file,
      transformSync(rename(code), { jsc: { parser: { syntax: 'typescript' }, target: 'es2022' } }).code,
    );
    const printed = await run(temporaryFolder(), process.execPath, [file]);
    expect(printed).toMatch(promisedOutput(code) ?? '');
  });
}

export function checkTheWholePackage(project: Project) {
  const rename = (code) => code.replaceAll("'@moraine/", "'moraine/");
  checkTheInstall(project, 'moraine/kv');
  checkExamples(
    project,
    examples.filter(({ place }) => place.startsWith('README')),
    rename,
  );

  test('moraine run answers a query', async () => {
    const printed = await project.moraine('run', 'mean.rq', '--stream', 'heat.csv', '--db', 'db', '--format', 'ndjson');
    const means = parseLines(printed).map(({ timestamp, bindings }) => [
      timestamp,
      parseFloat(bindings[0].mean.slice(1)),
    ]);
    expect(means).toEqual([
      [Date.parse('2024-01-01T00:01Z'), 15],
      [Date.parse('2024-01-01T00:02Z'), 40],
    ]);
  });

  test('moraine serve is healthy, and has its console', () =>
    project.serve(async (url) => {
      expect(await (await fetch(`${url}/health`)).json()).toMatchObject({ status: 'ok' });
      const page = await fetch(url, { headers: { accept: 'text/html' } });
      const assets = [...(await page.text()).matchAll(/(?:src|href)="([^"#]+\.(?:js|css))"/g)].map(([, path]) => path);
      expect(assets.length).toBeGreaterThanOrEqual(2);
      for (const path of assets) {
        const asset = await fetch(new URL(path, page.url));
        expect([asset.status, (await asset.text()).length > 1000]).toEqual([200, true]);
      }
    }));

  test('every import in the manual is there, and has types', async () => {
    const imports = examples.flatMap(({ code }) => code.match(/^import [^;]* from '@moraine\/.*/gm) ?? []);
    expect(imports.length).toBeGreaterThan(10);
    const reexports = [...new Set(imports)].map((line) => rename(line).replace('import', 'export'));
    const files = reexports.map((line, index) => {
      writeFileSync(join(project.folder, `import-${index}.js`), line);
      writeFileSync(join(project.folder, `import-${index}-types.ts`), line);
      return `import-${index}`;
    });
    await project.node('--input-type=module', '--eval', files.map((file) => `import './${file}.js';`).join(''));
    await project.typecheck('all-layers.ts', ...files.map((file) => `${file}-types.ts`));
  });

  test('the layers share one copy of each module', async () => {
    expect(JSON.parse(await project.node('one-copy.js'))).toEqual({
      kvError: true,
      graphError: true,
      streamError: true,
    });
  });
}
