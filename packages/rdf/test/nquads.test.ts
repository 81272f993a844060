import { Readable } from 'node:stream';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Parser } from 'n3';
import { readEvents, toNTriples } from '../src/index.ts';
import { XSD } from '../src/internal.ts';
import { chunks, events, fault, outcome, skipping, statics } from './support.ts';

const FIRST = '1 <urn:s> <urn:p> <urn:o> .\n';

test('a line is an event', async () => {
  const { quads, times, error } = await events(
    `# comment\n\n1000 <urn:s> <urn:p> "a b" .\n2014-08-01T09:50:00.0019+02:00\t<urn:s><urn:p>"+1"^^<urn:t><urn:g>. # end\n-5 <urn:s> <urn:p> <urn:o>.`,
  );
  expect(error).toBeUndefined();
  expect(times).toEqual([1000, 1406879400001, -5]);
  expect(quads).toEqual([
    ['<urn:s>', '<urn:p>', '"a b"'],
    ['<urn:s>', '<urn:p>', '"+1"^^<urn:t>', '<urn:g>'],
    ['<urn:s>', '<urn:p>', '<urn:o>'],
  ]);
});

test.each([
  ['"\\u0041\\U0001F600\\\'\t"', '"A😀\'\\t"'],
  ['"a"@EN-Gb', '"a"@en-gb'],
  [`"a"^^<${XSD}string>`, '"a"'],
  ['<urn:\\u00e5>', '<urn:å>'],
])('%s has the text %s', async (written, text) => {
  const { quads } = await events(`1 <urn:s> <urn:p> ${written} .\n`.repeat(3));
  expect(quads.map((quad) => quad[2])).toEqual([text, text, text]);
});

test.each([
  ['2 <urn:s> <urn:p> <urn:o>', 26, 'expected "." or a graph, found the end of the line'],
  ['2 "s" <urn:p> <urn:o> .', 3, 'expected a subject'],
  ['2 <urn:s> _:p <urn:o> .', 11, 'expected a predicate'],
  ['2 <urn:s> <urn:p> 42 .', 19, 'found "42"'],
  ['2 <urn:s> <urn:p> <urn:o> "g" .', 27, 'expected "." or a graph'],
  ['2 <urn:s> <urn:p> "a .', 19, 'no closing quote'],
  ['2 <urn:s> <urn:p> "a\\x" .', 21, 'not a valid escape'],
  ['2 <urn:s> <urn:p> "\\uD800" .', 20, 'not a valid escape'],
  ['2 <urn:s> <urn:p> "a"@1 .', 22, 'not a language tag'],
  ['2 <s> <urn:p> <urn:o> .', 3, 'relative'],
  ['2 <urn:a b> <urn:p> <urn:o> .', 3, 'do not allow'],
  ['2 <urn:s> <urn:p> <urn:o> . x', 29, 'expected the end of the line'],
  ['<urn:s> <urn:p> <urn:o> .', 1, 'starts with its time'],
])('%s is refused after the good events', async (line, column, cause) => {
  const { times, error } = await events(`${FIRST}${line}\n${FIRST}`, { name: 'in.nq' });
  expect(times).toEqual([1]);
  expect(error).toMatchObject(fault('MALFORMED_INPUT', cause));
  expect(error?.place).toEqual({ file: 'in.nq', line: 2, column });
});

test('onError skips bad lines', async () => {
  const { times, skipped } = await skipping(`${FIRST}noon${FIRST.slice(1)}9000000000000000${FIRST}2 <\r\n3${FIRST}`);
  expect([times, skipped]).toEqual([
    [1, 31],
    [2, 3, 4],
  ]);
});

test('a first time that looks like seconds gets a warning', async () => {
  expect((await events(`170000000${FIRST}`)).warnings).toEqual([expect.stringContaining('looks like seconds')]);
});

test('numeric times are milliseconds whatever --time-format says, with a warning', async () => {
  const { times, warnings } = await events(`170000000${FIRST}`, { timeFormat: 'seconds' });
  expect([times, warnings]).toEqual([[1700000001], [expect.stringContaining('read as milliseconds')]]);
});

test('N-Triples has no graphs', async () => {
  const text = '<urn:s> <urn:p> <urn:o> <urn:g> .\n';
  expect((await statics(text, { format: 'nquads' })).quads).toHaveLength(1);
  expect((await statics(text, { format: 'ntriples' })).error).toMatchObject(fault('MALFORMED_INPUT', 'expected "."'));
});

test('blank nodes of events depend on the scope and the first event', async () => {
  const rest = '2 _:a <urn:p> _:a .\n';
  const node = async (text: string, scope = 'urn:x') => (await events(text, { scope })).quads[1][0];
  const name = await node(FIRST + rest);
  expect(await node(`# again\n1970-01-01T00:00:00.001Z${FIRST.slice(1)}${rest}${rest}`)).toBe(name);
  expect(await node(FIRST + rest, 'urn:y')).not.toBe(name);
  expect(await node(`1${FIRST}${rest}`)).not.toBe(name);
});

test('many distinct terms keep their identity across batches', async () => {
  const quads = Array.from({ length: 20_000 }, (_, i) => [`<urn:s${i >> 1}>`, `<urn:p${i % 7}>`, `"${i % 999}"`]);
  const read = await events(quads.map((quad, i) => `${i} ${quad.join(' ')} .\n`).join(''));
  expect(read.quads.join('\n')).toBe(quads.join('\n'));
});

test('agrees with n3 on random documents', async () => {
  const join = (parts: string[]) => parts.join('');
  const some = (...parts: string[]) => fc.array(fc.constantFrom(...parts), { maxLength: 6 }).map(join);
  const iri = some('a', 'å', '😀', '.', '#', '\\u0062', '%20').map((path) => `<urn:${path}>`);
  const blank = some('a', '1', 'é', '-', '.x', '_', '\u1680').map((label) => `_:n${label}`);
  const lexical = some('a', ' ', '\t', '.', '#', '>', 'ø', '😀', '\\"', '\\\\', '\\n', '\\u0000', '\\U0001F600');
  const suffix = fc.oneof(
    fc.constantFrom('', '@en', '@DA-dk', `^^<${XSD}string>`),
    iri.map((type) => `^^${type}`),
  );
  const literal = fc.tuple(lexical, suffix).map(([text, tag]) => `"${text}"${tag}`);
  const node = fc.oneof(iri, blank);
  const gap = fc.constantFrom(' ', ' ', '\t', '  ');
  const end = fc.constantFrom(' .\n', '.\n', ' .\r\n', ' . # note\n', ' . \n');
  const graph = fc.oneof(
    fc.constant(''),
    node.map((name) => ` ${name}`),
  );
  const line = fc.tuple(node, gap, iri, gap, fc.oneof(node, literal), graph, end).map(join);
  const sizes = fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1 });
  await fc.assert(
    fc.asyncProperty(fc.array(line), sizes, async (lines, cuts) => {
      const expected = new Parser({ format: 'N-Quads', blankNodePrefix: '' })
        .parse(lines.join(''))
        .map(({ subject, predicate, object, graph }) =>
          [subject, predicate, object, ...(graph.value ? [graph] : [])].map(toNTriples),
        );
      const source = chunks(lines.map((text, time) => `${time} ${text}`).join(''), cuts);
      const { quads, times } = await outcome(readEvents, source);
      expect(quads.map((quad) => quad.map((term) => term.replace(/^_:b\w{24}_/, '_:')))).toEqual(expected);
      expect(times).toEqual([...lines.keys()]);
    }),
    { numRuns: 300 },
  );
});

test('lines that begin alike, or nearly, read as each does alone, wherever the chunks end', async () => {
  const line = fc
    .tuple(
      fc.constantFrom('1000 ', '1001 ', '10001 ', '1000  '),
      fc.constantFrom('<urn:a> ', '<urn:ab> ', '<urn:b>\t', '<urn:a>'),
      fc.constantFrom('<urn:p> "x" .\n', '<urn:q> <urn:a> .\r\n', '<urn:p> "y"@EN . # slow\n'),
    )
    .map((parts) => parts.join(''));
  async function read(chunks) {
    const found = [];
    for await (const batch of readEvents(Readable.from(chunks.map((text) => Buffer.from(text))), { format: 'nquads' }))
      found.push(...batch.events());
    return found;
  }
  await fc.assert(
    fc.asyncProperty(
      fc.array(line, { maxLength: 30, size: 'max' }),
      fc.integer({ min: 20, max: 400 }),
      async (lines, size) => {
        const alone = (await Promise.all(lines.map((text) => read([text])))).flat();
        expect(await read(lines.join('').match(new RegExp(`.{1,${size}}`, 'gs')) ?? [])).toEqual(alone);
      },
    ),
    { seed: 1, numRuns: 60 },
  );
});
