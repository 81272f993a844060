// `npm run lint` checks the imports. This shows that its rules catch each kind of fault, and let the rest through.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { beforeAll, expect, test } from '@jest/globals';
import { ROOT, workspaces } from '../scripts/workspaces.js';
import { temporaryFolder } from './support/folders.ts';

const RESTRICTED = 'lint/style/noRestrictedImports';
const UNDECLARED = 'lint/correctness/noUndeclaredDependencies';

const CASES = [
  ['packages/graph', '@moraine/kv/internal', []],
  ['packages/stream', '@moraine/graph', []],
  ['apps/cli', '@moraine/stream', []],
  ['packages/kv', 'msgpackr', []],
  ['packages/kv', '@moraine/rdf', [UNDECLARED, RESTRICTED]],
  ['packages/rdf', '@moraine/sparql', [UNDECLARED, RESTRICTED]],
  ['packages/sparql', '@moraine/kv/internal', [UNDECLARED, RESTRICTED]],
  ['packages/graph', '@moraine/stream', [UNDECLARED, RESTRICTED]],
  ['packages/stream', '@moraine/server', [UNDECLARED, RESTRICTED]],
  ['packages/stream', '@moraine/cluster', [UNDECLARED, RESTRICTED]],
  ['apps/server', '@moraine/cli', [UNDECLARED, RESTRICTED]],
  ['packages/graph', '../../kv/src/bytes.ts', [RESTRICTED]],
  ['apps/cli', '@moraine/kv/dist/bytes.js', [RESTRICTED]],
  ['packages/graph', 'msgpackr', [UNDECLARED]],
  ['packages/kv', 'quadstore', [UNDECLARED]],
].map(([workspace, specifier, rules], index) => ({
  workspace,
  specifier,
  rules,
  file: `${workspace}/src/case-${index}.ts`,
}));

let diagnostics: { category: string; location: { path: string } }[];

beforeAll(() => {
  const cwd = temporaryFolder();
  const manifests = workspaces.map(({ folder }) => relative(ROOT, join(folder, 'package.json')));
  for (const path of ['biome.json', 'package.json', ...manifests]) cpSync(join(ROOT, path), join(cwd, path));
  for (const { workspace, specifier, file } of CASES) {
    mkdirSync(join(cwd, workspace, 'src'), { recursive: true });
    writeFileSync(join(cwd, file), `import { name } from '${specifier}';\n\nconsole.log(name);\n`);
  }
  const args = ['lint', '--vcs-enabled=false', '--reporter=json', '--max-diagnostics=none'];
  const { status, stdout } = spawnSync(join(ROOT, 'node_modules/.bin/biome'), args, { cwd, encoding: 'utf8' });
  expect(status).toBe(1);
  diagnostics = JSON.parse(stdout).diagnostics;
});

test.each(CASES)('$workspace importing $specifier breaks $rules.length rules', ({ file, rules }) => {
  const found = diagnostics.filter(({ location }) => location.path === file).map(({ category }) => category);
  expect(found.sort()).toEqual(rules);
});
