import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { moraine } from '../../../test/support/cli.ts';
import { temporaryFolder } from '../../../test/support/folders.ts';

const FILES = {
  'people.csv': 'code,name\na,Ada\nb,\u001b[31m\u009bBob\n',
  'knows.csv': 'who,whom,since\na,b,1843\n',
  'bad.csv': 'from,to,type\na,b,MET\nb,zed,MET\n',
};
const IMPORT =
  'import db --edges KNOWS=knows.csv --vertices Person=people.csv --id-column code --from-column who --to-column whom';

function inNewFolder() {
  const cwd = temporaryFolder(FILES);
  return { cwd, graph: (line, input = '') => moraine(['graph', ...line.split(' ')], { cwd, input }) };
}

test('a graph is imported, counted, and exported to files that import as the same graph', async () => {
  const { cwd, graph } = inNewFolder();
  expect(await graph(IMPORT)).toMatchObject({
    code: 0,
    stdout: '',
    stderr: expect.stringContaining('2 vertices and 1 edge added'),
  });
  const files = readdirSync(join(cwd, 'db'));
  const [table, json, whole] = await Promise.all([
    graph('stats db'),
    graph('stats db --format json'),
    graph('export db'),
    graph('export db --vertices v.csv --edges e.csv.gz'),
  ]);
  expect(readdirSync(join(cwd, 'db'))).toEqual(files);
  expect(table.stdout).toMatch(/with label +Person +2/);
  expect(JSON.parse(json.stdout)).toMatchObject({ vertices: 2, types: { KNOWS: 1 }, edgeProperties: { since: 1 } });
  expect(whole.stdout).toContain('{"id":"a","labels":["Person"],"properties":{"name":"Ada"}}\n');
  expect(whole.stdout + readFileSync(join(cwd, 'v.csv'))).not.toMatch(/(?!\n)\p{Cc}/u);

  await Promise.all([graph('import csv e.csv.gz v.csv'), graph('import piped -', whole.stdout)]);
  for (const copy of await Promise.all([graph('export csv'), graph('export piped')]))
    expect(copy.stdout).toBe(whole.stdout);

  expect(await graph('import db bad.csv')).toMatchObject({
    code: 1,
    stderr: 'error: bad.csv, line 3: this edge names the vertex "zed", which does not exist\n',
  });
  expect((await graph('export db')).stdout).toBe(whole.stdout);
});

test.each([
  ['stats db', 1, 'db'],
  ['export db', 1, 'db'],
  ['import db missing.csv', 1, 'missing.csv: there is no such file'],
  ['import db', 2, 'name the files'],
  ['export db -o all.csv', 2, '--vertices FILE'],
])('"%s" fails and makes no database', async (line, code, words) => {
  const { cwd, graph } = inNewFolder();
  expect(await graph(line)).toMatchObject({ code, stderr: expect.stringContaining(words) });
  expect(existsSync(join(cwd, 'db'))).toBe(false);
});
