import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { readEvents, readStatic } from '../src/index.ts';
import { events, fault, outcome, skipping, statics } from './support.ts';

async function* endless(start: string, repeated: string) {
  yield Buffer.from(start);
  const chunk = Buffer.from(repeated.repeat(Math.ceil(65_536 / repeated.length)));
  for (;;) yield chunk;
}

test.each([
  ['a line', readEvents, '1 <urn:s> <urn:p> "', 'a'],
  ['an open quote in CSV', readEvents, 'time,v\n1,a\n2,"b\n', '3,c\n'],
  ['an open quote in JSON', readEvents, '[{"time":1,"v":"', 'a\n'],
  ['an open quote in Turtle', readStatic, '<urn:s> <urn:p> """', `${'a'.repeat(999)}\n`],
  ['nesting in Turtle', readStatic, '<urn:s> <urn:p> ', '(\n'],
])('%s without end is refused', async (_name, read, start, repeated) => {
  expect((await outcome(read, endless(start, repeated))).error).toMatchObject({ code: 'LIMIT_EXCEEDED' });
});

test.each([
  ['cells', `time,v\n1,a\n2${',a'.repeat(20_000)}`],
  ['keys', JSON.stringify({ ...Array(20_000).fill(1) })],
  ['nested', `{"time":1,"v":${'['.repeat(300)}${']'.repeat(300)}}`],
])('too many %s are refused', async (cause, text) => {
  expect((await events(text)).error).toMatchObject(fault('LIMIT_EXCEEDED', cause));
});

test('gzip that unpacks without end is refused', async () => {
  const member = gzipSync(`#${' '.repeat(2 ** 20)}\n`);
  async function* bomb() {
    for (;;) yield member;
  }
  const { error } = await outcome(readStatic, bomb(), { format: 'turtle' });
  expect(error).toMatchObject(fault('LIMIT_EXCEEDED', 'unpack it first'));
});

test('a large scoped context that each node makes JSON-LD define anew is refused', async () => {
  const scoped = Object.fromEntries(Array.from({ length: 5000 }, (_, i) => [`t${i}`, null]));
  const document = {
    '@context': { T: { '@id': 'urn:T', '@context': scoped } },
    '@graph': Array(5000).fill({ '@context': {}, '@type': 'T' }),
  };
  expect((await statics(JSON.stringify(document))).error).toMatchObject(fault('LIMIT_EXCEEDED', 'scoped contexts'));
});

test('a language tag of megabytes is checked without a crash', async () => {
  const { error } = await events(`1 <urn:s> <urn:p> "a"@a${'-a'.repeat(7_000_000)}- .`);
  expect(error).toMatchObject(fault('MALFORMED_INPUT', 'not a language tag'));
});

test('rows that all leave a quote open are skipped in bulk', async () => {
  const { times, skipped } = await skipping(`time,v\n1,a\n${'a",b,"c\n'.repeat(20_000)}`);
  expect(times).toEqual([1]);
  expect(skipped.length).toBeLessThan(100);
});

test('a term of megabytes is read', async () => {
  const text = 'aā'.repeat(1_500_000);
  const reads = [
    await statics(`<urn:${text}> <urn:p> "${text}"@da .`, { format: 'ntriples' }),
    await statics(`{"a":"${text}"}`),
  ];
  expect(reads.map(({ quads }) => quads[0][2].length)).toEqual([text.length + 5, text.length + 2]);
});
