import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { termFromText } from '../src/internal.ts';
import { events, fault, skipping, statics } from './support.ts';

test('values keep their kind and their digits', async () => {
  const { rows, warnings } = await events(
    '{"time":1,"i":12345678901234567890,"d":0.10,"e":1e400,"b":false,"s":"42","n":null,"x":"","o":{ "a" : [1.0, "b c"] }}',
  );
  expect(rows).toEqual([
    {
      time: 'dateTime 1970-01-01T00:00:00.001Z',
      i: 'integer 12345678901234567890',
      d: 'decimal 0.10',
      e: 'double 1e400',
      b: 'boolean false',
      s: '"42"',
      o: '"{\\"a\\":[1.0,\\"b c\\"]}"^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#JSON>',
    },
  ]);
  expect(warnings).toEqual([expect.stringContaining('"42" is read as text')]);
});

test.each([
  '{"time":1,"a":"}"}\r\n\r\n{"TIME":2}',
  '[{"time":1,"a":"\\\\"},{"time":2}]',
  '[\n  {\n    "time": 1\n  },\n  {"b":1, "time": "2"}\n]\n',
  '{\n  "time": 1\n}\n{\n  "time": 2\n}\n',
])('%j has two events under any JSON extension', async (text) => {
  for (const name of [undefined, 'a.json', 'a.jsonl']) {
    expect(await events(text, { name })).toMatchObject({ times: [1, 2], error: undefined });
  }
});

test.each([
  ['{"time":2,}', 'not valid JSON'],
  ['7', 'expected a JSON object'],
  ['[{"time":2}]', 'expected a JSON object'],
  ['{"time":2,"a":1,"a":2}', 'used twice'],
  ['{"time":2,"a":"\\ud800"}', 'surrogate'],
])('%s stops the read, or costs one row', async (row, cause) => {
  for (const text of [`{"time":1}\n${row}\n{"time":3}`, `[{"time":1},\r\n${row},\n{"time":3}]`]) {
    expect(await events(text)).toMatchObject({ times: [1], error: fault('MALFORMED_INPUT', cause, 2) });
    expect(await skipping(text)).toMatchObject({ times: [1, 3], skipped: [2] });
  }
});

test.each([
  ['[{"time":1},\n{"time":2', 'before this object is closed'],
  ['[{"time":1}\n', 'before the array is closed'],
  ['[{"time":1}\n{"time":2}]', 'expected "," or "]"'],
])('%j is refused', async (text, cause) => {
  expect(await events(text)).toMatchObject({ times: [1], error: fault('MALFORMED_INPUT', cause, 2) });
});

test('rows wrapped in an object get a warning', async () => {
  expect((await statics('{"data":[{"a":1}]}')).warnings).toEqual([
    expect.stringContaining('"data" is read as one cell'),
  ]);
});

test('agrees with JSON.parse', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(fc.jsonValue()), fc.constantFrom(0, 2), async (values, indent) => {
      const { quads, error } = await statics(
        JSON.stringify(
          values.map((v) => ({ v })),
          null,
          indent,
        ),
      );
      const expected = values
        .filter((v) => v !== null && v !== '')
        .map((v) => (typeof v === 'string' ? v : JSON.stringify(v)));
      expect([quads.map((quad) => termFromText(quad[2]).value), error]).toEqual([expected, undefined]);
    }),
  );
});
