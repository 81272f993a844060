import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { temporaryFolder } from '../support/folders.ts';
import { examples } from '../support/manual.ts';
import { checkExamples, checkTheInstall, checkTheWholePackage } from './checks.ts';
import { Project, ROOT, run } from './project.ts';

const NO_COMPILER = { CXX: 'no-such-compiler' };

async function stateOfCheckout() {
  const status = await run(ROOT, 'git', ['status', '--porcelain']);
  const leftOver = ['dist/node_modules', 'packages/kv/prebuilds'].filter((path) => existsSync(join(ROOT, path)));
  return { status, leftOver };
}

async function pack(...args) {
  const destination = temporaryFolder();
  const before = await stateOfCheckout();
  await run(ROOT, 'npm', ['pack', '--pack-destination', destination, ...args]);
  expect(await stateOfCheckout()).toEqual({ ...before, leftOver: [] });
  return join(destination, readdirSync(destination)[0]);
}

async function expectOnlyTheProduct(tarball) {
  const files = (await run(ROOT, 'tar', ['tzf', tarball])).split('\n');
  expect(files).toContain('package/LICENSE');
  expect(files.filter((path) => /\/(test|src)\/|\.map$|\.test\./.test(path))).toEqual([]);
  expect(files.filter((path) => /node_modules\/(?!@moraine\/)|@moraine\/bench\//.test(path))).toEqual([]);
  expect(statSync(tarball).size).toBeLessThan(10 * 2 ** 20);
}

describe('the tarball of the root, with --ignore-scripts', () => {
  const project = new Project();
  let tarball: string;
  beforeAll(async () => {
    tarball = await pack();
    await project.install([tarball, '--ignore-scripts'], NO_COMPILER);
  });

  checkTheWholePackage(project);

  test('it is small, and brings no tool or peer', async () => {
    await expectOnlyTheProduct(tarball);
    const tools = /^(typescript|jest|turbo|esbuild|oxigraph|quadstore|classic-level|rocksdb|rsp-js|vega-datasets)$/;
    expect(project.installedPackages().filter((name) => tools.test(name))).toEqual([]);
  });

  test('moraine bench measures', async () => {
    const { results } = JSON.parse(
      await project.moraine('bench', 'fillseq', '--size', '2000', '--runs', '1', '--json'),
    );
    expect(results).toMatchObject([{ name: 'fill/fillseq', operations: 2000 }]);
  });

  test('moraine demo runs', async () => {
    expect(await project.moraine('demo', '--format', 'csv')).toBe(
      await run(temporaryFolder(), process.execPath, [
        join(ROOT, 'apps/cli/bin/moraine.js'),
        'demo',
        '--format',
        'csv',
      ]),
    );
    expect(existsSync(join(project.folder, 'demo-data/CURRENT'))).toBe(true);
  });
});

describe('the tarball of @moraine/kv', () => {
  const project = new Project();
  let tarball: string;
  beforeAll(async () => {
    tarball = await pack('--workspace', '@moraine/kv');
    // With scripts, to show that its own finds nothing to compile.
    await project.install([tarball], NO_COMPILER);
  });

  checkTheInstall(project, '@moraine/kv');
  checkExamples(
    project,
    examples.filter(({ place, code }) => /^(README|docs\/key-value)/.test(place) && !/@moraine\/(?!kv)/.test(code)),
  );

  test('it brings no RDF or server package', async () => {
    await expectOnlyTheProduct(tarball);
    const others = /rdf|sparql|^n3$|saxes|fastify|^ws$|mqtt|commander|moraine/;
    expect(project.installedPackages().filter((name) => others.test(name))).toEqual(['@moraine/kv']);
  });

  test('it works from require', async () => {
    expect(await project.node('require-kv.cjs')).toBe("2 ada [ 'job' ] function\n");
  });

  test('it has types, for both kinds of module', () => project.typecheck('kv-alone.ts', 'kv-alone.cts'));
});
