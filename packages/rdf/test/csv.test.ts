import { gzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readEvents } from '../src/index.ts';
import { literalText } from '../src/internal.ts';
import { events, fault, file, outcome, skipping, statics } from './support.ts';

const CLEAN = 'time,city,value\n2024-02-01T08:00:00Z,Århus €,1.5\n2024-02-13T18:30:00Z,Zoë,2\n';
const SEMICOLONS = CLEAN.replaceAll(',', ';');

function withDates(first: string, second: string) {
  return CLEAN.replace('2024-02-01T08:00:00Z', first).replace('2024-02-13T18:30:00Z', second);
}

test('a row is an event with a triple per cell', async () => {
  const { rows, times, subjects, warnings } = await events(CLEAN);
  expect(rows).toEqual([
    { time: 'dateTime 2024-02-01T08:00:00Z', city: '"Århus €"', value: 'decimal 1.5' },
    { time: 'dateTime 2024-02-13T18:30:00Z', city: '"Zoë"', value: 'integer 2' },
  ]);
  expect(times).toEqual([1706774400000, 1707849000000]);
  expect(subjects[0]).toMatch(/^<urn:moraine:row:[0-9a-f]{24}>$/);
  expect(warnings).toEqual([]);
});

test.each(
  Object.entries({
    'a byte-order mark': `\ufeff${CLEAN}`,
    'UTF-16': Buffer.from(`\ufeff${CLEAN}`, 'utf16le'),
    'big-endian UTF-16 without a mark': Buffer.from(CLEAN, 'utf16le').swap16(),
    'Windows-1252': Buffer.from(CLEAN.replace('€', '\x80'), 'latin1'),
    gzip: gzipSync(CLEAN),
    CRLF: CLEAN.replaceAll('\n', '\r\n'),
    CR: CLEAN.replaceAll('\n', '\r'),
    'no last line end': CLEAN.trim(),
    tabs: CLEAN.replaceAll(',', '\t'),
    bars: CLEAN.replaceAll(',', '|'),
    'decimal commas': SEMICOLONS.replace('1.5', '1,5'),
    'a quoted decimal comma': CLEAN.replace('1.5', '"1,5"'),
    'a sep= line': `sep=;\n${SEMICOLONS}`,
    'a title': `Readings\n2024-03-01\n\n${CLEAN}`,
    'a title with commas': `Readings, Århus, 2024 edition\n\n${CLEAN}`,
    'a title with another separator': `Readings, February\n${SEMICOLONS}`,
    'padded export details': `Readings,,\nExported:,2024-03-01,\nBy:,Ada,\n,,\n${CLEAN}`,
    'empty rows': CLEAN.replaceAll('\n', '\n\n,,\n \n'),
    'empty columns': `Readings,,,,,\n${CLEAN.replaceAll('\n', ',,,\n')}`,
    'spaces and quotes': CLEAN.replace(/[^,\n]+/g, ' "$& " '),
    'a header in capitals': CLEAN.replace('time,city,value', 'TIME,City,VALUE'),
    'day first': withDates('01/02/2024 08:00', '13/02/2024 18:30'),
    'month first': withDates('2/1/2024 8:00 AM', '2/13/2024 6:30 PM'),
    'epoch milliseconds': withDates('1706774400000', '1.707849E+12'),
  }),
)('%s gives the clean result, names included', async (_name, content) => {
  const predicates = ['time', 'city', 'value'].map((name) => `urn:moraine:${name}`);
  const { quads, times } = await events(CLEAN);
  for (const name of ['a.CSV', 'a']) {
    expect(await outcome(readEvents, file(name, content), { predicates })).toMatchObject({
      quads,
      times,
      error: undefined,
    });
  }
});

describe('cells', () => {
  test.each([
    ['-12', 'integer -12'],
    ['12345678901234567890', 'integer 12345678901234567890'],
    ['0.50', 'decimal 0.50'],
    ['1E5', 'double 1E5'],
    ['TRUE', 'boolean true'],
    ...['007', '00M', '0E0', '0E8', 'NaN', '0x10', '1.2.3', '5" pipe'].map((text) => [text, literalText(text)]),
  ])('%s is %s', async (cell, term) => {
    expect((await events(`time,v\n1,${cell}\n`)).rows[0].v).toBe(term);
  });

  test.each(['"1,234"', '"1,234.5"', '１２'])('%s is text, with a warning', async (cell) => {
    const { rows, warnings } = await events(`time,v\n1,${cell}\n`);
    expect([rows[0].v[0], warnings]).toEqual(['"', [expect.stringMatching(/^line 2: .* is read as text/)]]);
  });

  test.each([
    ['time\tv\n1\t1,234\n', '"1,234"', 2],
    ['time;v\n1;1.234\n2;2,5\n', '"1.234"', 3],
    ['time;v;w\n1;1.234;2,5\n', '"1.234"', 2],
    ['time;v;w\n1;1,234;2.5\n', '--decimal-mark', 2],
  ])('%j is ambiguous', async (text, value, line) => {
    expect((await skipping(text)).error).toMatchObject(fault('AMBIGUOUS_INPUT', value, line));
  });

  test.each([
    ['comma', ['1.234', '1,234', '1.234.567,5', '1 234,5', '1,234.5'], [1234, 1.234, 1234567.5, 1234.5, '1,234.5']],
    ['point', ['1.234', '1,234', '1,234,567.5', "1'234", '1.234,5'], [1.234, 1234, 1234567.5, 1234, '1.234,5']],
  ] as const)('the decimal mark %s settles thousands', async (decimalMark, cells, values) => {
    const { rows } = await events(`time\tv\n${cells.map((cell) => `1\t${cell}\n`).join('')}`, { decimalMark });
    const termOf = (value) =>
      typeof value === 'string' ? `"${value}"` : `${Number.isInteger(value) ? 'integer' : 'decimal'} ${value}`;
    expect(rows.map(({ v }) => v)).toEqual(values.map(termOf));
  });

  test('a decimal mark that a column goes against makes no thousands of its fractions', async () => {
    const { error } = await events('time,lat\n1,56.15\n2,56.161\n', { decimalMark: 'comma' });
    expect(error).toMatchObject(fault('AMBIGUOUS_INPUT', '"56.161"', 3));
  });

  test.each([
    ['time,v\n1,2\n2,n/a\n3,#DIV/0!', /^line 3: "n\/a" in column "v" is read as text among numbers/],
    ['time,v\n1,12%\n2,3', /^line 2: "12%" .* among numbers/],
    ['time,v\n1706688000000,1\n1706688060,2', /^line 3: .* looks like epoch seconds/],
    ['time,v\n1,−5', /^line 2: .* is read as text/],
    ['time;v\n1;1.200', /^line 2: .* --decimal-mark comma/],
    ['date,v\n45322,1', /^line 2: .* --time-format spreadsheet/],
  ])('%j gets a warning', async (text, warning) => {
    expect((await events(text)).warnings).toEqual([expect.stringMatching(warning)]);
  });

  test.each([
    ['1706688000000,a\n1706688000001,b', 'expected the names of the columns', 1],
    ['time,v\n1,2,5\n3,4,5', 'expected 2 cells', 2],
  ])('no row of %j is taken for the header', async (text, message, line) => {
    expect((await events(text)).error).toMatchObject(fault('MALFORMED_INPUT', message, line));
  });

  test('any text survives quoting', async () => {
    const cell = fc.string({ unit: fc.constantFrom('a', 'é', ' ', '"', ',', ';', '\t', '|', '\n') });
    await fc.assert(
      fc.asyncProperty(fc.array(fc.tuple(cell, cell)), fc.constantFrom(',', ';', '\t'), async (rows, separator) => {
        const quote = (text: string) =>
          /["\n]/.test(text) || text.includes(separator) ? `"${text.replaceAll('"', '""')}"` : text;
        const lines = [['a', 'time', 'b'], ...rows.map(([a, b], time) => [a, `${time}`, b])];
        const read = await events(lines.map((cells) => cells.map(quote).join(separator)).join('\r\n'));
        const terms = rows.map((cells) => cells.map((text) => (text.trim() ? literalText(text.trim()) : undefined)));
        expect(read.rows.map(({ a, b }) => [a, b])).toEqual(terms);
      }),
      { numRuns: 300 },
    );
  });
});

describe('headers', () => {
  test('become predicates', async () => {
    const { rows } = await statics(',speed (km/h),50% #1,ø\n0,1,2,3\n', { vocab: 'http://a/' });
    expect(Object.keys(rows[0])).toEqual(
      ['column1', 'speed%20(km/h)', '50%25%20%231', 'ø'].map((name) => `http://a/${name}`),
    );
  });

  test("take the query's spelling unless the exact one is there", async () => {
    const predicates = ['a', 'b', 'c', 'C'].map((name) => `urn:moraine:${name}`);
    expect(Object.keys((await statics('A,B,b,C\n1,2,3,4\n', { predicates })).rows[0])).toEqual(['a', 'B', 'b', 'C']);
  });

  test.each([
    ['code\nA\n12\n', [{ code: '"A"' }, { code: 'integer 12' }]],
    [
      'a,b\n\nx,y\nz,1\n',
      [
        { a: '"x"', b: '"y"' },
        { a: '"z"', b: 'integer 1' },
      ],
    ],
    ['land,2023\nDK,1\n', [{ land: '"DK"', 2023: 'integer 1' }]],
    ['a;b, c, d\nx;1\n', [{ a: '"x"', 'b,%20c,%20d': 'integer 1' }]],
    ['a,b\n', []],
  ])('are found in %j', async (text, rows) => {
    expect(await statics(text)).toMatchObject({ rows, warnings: [], error: undefined });
  });

  test('skipping a title is reported', async () => {
    expect((await events(`Readings\n${CLEAN}`)).warnings).toEqual([expect.stringMatching(/^line 2: .*header/)]);
  });

  test.each([
    ['time,a,a\n1,2,3\n', '"a" is used twice'],
    ['2024-01-01,1\n2024-01-02,2\n', 'expected the names of the columns'],
  ])('%j is refused', async (text, cause) => {
    expect((await events(text)).error).toMatchObject(fault('MALFORMED_INPUT', cause, 1));
  });
});

describe('malformed rows', () => {
  test.each([
    ['2,a,b', 'MALFORMED_INPUT', 'expected 2 cells'],
    ['2', 'MALFORMED_INPUT', 'found 1'],
    ['2,"a"b', 'MALFORMED_INPUT', 'follows a closing quote'],
    ['2,"a', 'MALFORMED_INPUT', 'quote'],
    ['noon,a', 'INVALID_TIME', 'in column "time", "noon"'],
    [',a', 'INVALID_TIME', 'no time'],
  ])('%s stops the read, or costs one row', async (row, code, cause) => {
    expect(await events(`time,v\n1,"a\nb"\n${row}\n3,c\n`)).toMatchObject({ times: [1], error: fault(code, cause, 4) });
    expect(await skipping(`time,v\n${row}\n3,c\n4,"d"\n`)).toMatchObject({ times: [3, 4], skipped: [2] });
  });
});

describe('names of rows', () => {
  const text = 'time,v\n1,a\n1,a\n';

  test('are fixed, for stored data holds them', async () => {
    expect((await events(text, { scope: 'urn:s' })).subjects[0]).toBe('<urn:moraine:row:6f71ec5b21f722965b0ebfd4>');
  });

  test('differ for equal rows, and stay when the file grows or its columns move', async () => {
    const { subjects } = await events(text);
    expect(subjects).toHaveLength(2);
    expect((await events('v,time\na,1\na,1\nb,2\n')).subjects.slice(0, 2)).toEqual(subjects);
    expect((await events('{"time":1,"v":"a"}\n'.repeat(2))).subjects).toEqual(subjects);
  });

  test('differ between files, scopes, and events and static data', async () => {
    const reads = [
      events(text),
      events('time,v\n1,b\n1,a\n'),
      events(text, { scope: 'urn:s' }),
      statics(text, { timeColumn: 'time' }),
    ];
    expect(new Set((await Promise.all(reads)).flatMap((read) => read.subjects)).size).toBe(8);
  });
});
