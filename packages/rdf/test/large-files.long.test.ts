import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from '@jest/globals';
import { fault, statics } from './support.ts';

test.each([
  ['N-Quads', '', '# <urn:s#> <urn:p> "PAD#" .\n', ''],
  ['CSV', 'time,v\n', '#,PAD#\n', ''],
  ['a JSON array on one line', '[', '{"time":#,"key#":"PAD#"},', '{}]'],
  ['Turtle', '', '<urn:s#> <urn:p> "PAD#" .\n', ''],
])('%s larger than the heap is read', async (name, start, row, end) => {
  const script = `
    import { ${name === 'Turtle' ? 'readStatic' : 'readEvents'} as read } from '${new URL('../dist/index.js', import.meta.url)}';
    const [start, row, end] = JSON.parse(process.argv[1]);
    async function* source() {
      yield Buffer.from(start);
      for (let i = 0; i < 60000; i++) yield Buffer.from(row.replaceAll('#', i).replace('PAD', 'x'.repeat(1000)));
      yield Buffer.from(end);
    }
    let subjects = 0;
    for await (const batch of read(source())) subjects += batch.eventCount ?? batch.quadCount;
    console.log(subjects);`;
  const flags = ['--max-old-space-size=40', '--input-type=module'];
  const { stdout } = await promisify(execFile)(process.execPath, [
    ...flags,
    '-e',
    script,
    JSON.stringify([start, row, end]),
  ]);
  expect(stdout.trim()).toBe('60000');
});

test('a long prefix that is used often is refused before it fills the heap', async () => {
  const names = Array.from({ length: 400 }, (_, i) => `:o${i}`).join(',');
  const { error } = await statics(`@prefix : <urn:${'x'.repeat(1 << 20)}> .\n<urn:s> <urn:p> ${names} .`, {
    format: 'turtle',
  });
  expect(error).toMatchObject(fault('LIMIT_EXCEEDED', 'expands', 2));
});
