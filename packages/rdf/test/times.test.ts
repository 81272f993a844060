import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import type { ReadOptions } from '../src/index.ts';
import { MAX_TIME, parseTime } from '../src/internal.ts';
import { events, fault, skipping, statics } from './support.ts';

function table(...times: string[]) {
  return `time;v\n${times.map((time) => `${time};1\n`).join('')}`;
}

describe('spellings', () => {
  test.each<[string, string, ReadOptions?]>([
    ['2014-08-01 07:50:00.000', '2014-08-01T07:50:00Z'],
    ['2014-08-01T09:50:00,1234560+0200', '2014-08-01T07:50:00.123456Z'],
    ['2014-08-01', '2014-08-01T00:00:00Z'],
    ['2014-07-31T24:00:00Z', '2014-08-01T00:00:00Z'],
    ['0001-01-01', '0001-01-01T00:00:00Z'],
    ['+009999-12-31T23:59:59.999Z', '9999-12-31T23:59:59.999Z'],
    ['20140801T075000Z', '2014-08-01T07:50:00Z'],
    ['Fri Aug  1 09:50:00 +0200 2014', '2014-08-01T07:50:00Z'],
    ['2014-Aug-01', '2014-08-01T00:00:00Z'],
    ['01.08.14', '2014-08-01T00:00:00Z', { timeFormat: 'day-first' }],
    ['2001/01/01 00:47', '2001-01-01T00:47:00Z'],
    ['1.8.2014 7.50', '2014-08-01T07:50:00Z'],
    ['Fri, 01 Aug 2014 07:50:00 GMT', '2014-08-01T07:50:00Z'],
    ['August 1, 2014 12:05 AM', '2014-08-01T00:05:00Z'],
    ['01/Aug/2014:00:50:00 -0700', '2014-08-01T07:50:00Z'],
    ['1-Aug-14', '2014-08-01T00:00:00Z'],
    ['8/1/14 7:50', '2014-08-01T07:50:00Z', { timeFormat: 'month-first' }],
    ['1000', '1970-01-01T00:00:01Z'],
    ['-0.25', '1969-12-31T23:59:59.99975Z'],
    ['1406879400.1', '2014-08-01T07:50:00.1Z', { timeFormat: 'seconds' }],
    ['1406879400', '1970-01-17T06:47:59.4Z', { timeFormat: 'milliseconds' }],
    ['1406879400000000001', '2014-08-01T07:50:00.000000001Z', { timeFormat: 'nanoseconds' }],
    ['41852,3263888889', '2014-08-01T07:50:00Z', { timeFormat: 'spreadsheet' }],
    ['2014-08-01 09:50', '2014-08-01T07:50:00Z', { timezone: 'Europe/Copenhagen' }],
    ['2014-08-01 02:20', '2014-08-01T07:50:00Z', { timezone: '-05:30' }],
    ['2014-08-01 07:50Z', '2014-08-01T07:50:00Z', { timezone: 'Asia/Tokyo' }],
  ])('%s is %s', async (cell, lexical, options = {}) => {
    const time = Date.parse(lexical.replace(/^\d{5}/, '+0$&'));
    const rows = [{ time: `dateTime ${lexical}` }];
    expect(await events(table(cell), options)).toMatchObject({ rows, times: [time], warnings: [] });
  });

  test.each(['2023-02-29', '2024-13-01', '2024-01-01 25:00', '2024-01-01 08:00 CST', '31/31/2024', '9e15', '12:00'])(
    '%s is invalid',
    async (cell) => {
      expect((await events(table(cell))).error).toMatchObject(fault('INVALID_TIME', cell, 2));
    },
  );

  test.each([
    ['01/02/2024', '--time-format day-first'],
    ['13.02.24', '--time-format day-first'],
    ['13/02/24', '--time-format day-first'],
    ['1700000000', '--time-format seconds'],
  ])('%s is ambiguous, even with onError', async (cell, flag) => {
    const { error } = await skipping(table(cell, cell));
    expect(error).toMatchObject(fault('AMBIGUOUS_INPUT', flag, 2));
    expect(error?.message).toContain(cell);
  });

  test.each(['41852.33', '20140801', '1406879400000000'])('%s is milliseconds, with a warning', async (cell) => {
    expect((await events(table(cell))).warnings).toEqual([expect.stringContaining('is read as epoch milliseconds')]);
  });

  test('one file has one order of day and month', async () => {
    expect((await events(table('13/01/2024', '01/14/2024'))).error).toMatchObject(
      fault('INVALID_TIME', 'day-first', 3),
    );
  });

  test('a repeated hour is read in the order of the rows, and a skipped one is invalid', async () => {
    const options = { timezone: 'Europe/Copenhagen' };
    const { times, warnings } = await events(
      table(...['2:00', '2:30', '2:00', '2:30', '3:00'].map((time) => `2024-10-27 ${time}`)),
      options,
    );
    expect(times).toEqual([0, 1, 2, 3, 4].map((step) => Date.UTC(2024, 9, 27, 0, 30 * step)));
    expect(warnings).toHaveLength(1);
    const newestFirst = ['3:30', '3:00', '2:30', '2:00', '2:30', '2:00'].map((time) => `2024-10-27 ${time}`);
    expect((await events(table(...newestFirst), options)).times.slice(1)).toEqual(times.toReversed());
    expect((await events(table('2024-03-31 02:30'), options)).error).toMatchObject(fault('INVALID_TIME', 'skipped'));
  });
});

describe('the time column', () => {
  test.each([
    ['avgMeasuredTime,TIMESTAMP\n141,1970-01-01T00:00:01', 1000],
    ['time,seen\n141,1970-01-01T00:00:01', 1000],
    ['id,runtime,ts\n1,2,1000', 1000],
    ['id,createdAt\n1700000000001,1700000000000', 1700000000000],
    ['id,x\n1,1700000000000', 1700000000000],
    ['time\n1000', 1000],
  ])('is found in %j', async (text, time) => {
    expect(await events(text)).toMatchObject({ times: [time], warnings: [] });
  });

  test.each([
    ['id,response_time\n1,141', '--time-column'],
    ['date,time\n2024-01-31,08:00', 'read as midnight'],
  ])('is doubtful in %j', async (text, warning) => {
    expect((await events(text)).warnings).toEqual([expect.stringContaining(warning)]);
  });

  test('must be named where there are two, or none', async () => {
    const two = 'seen,n,stored\n1970-01-01,1,1970-01-02\n';
    expect((await events(two)).error).toMatchObject(
      fault('AMBIGUOUS_INPUT', '"seen", "stored"; choose one with --time-column'),
    );
    expect((await events('a,b\n1,2\n')).error).toMatchObject(fault('AMBIGUOUS_INPUT', '--time-column'));
    expect((await events(two, { timeColumn: 'x' })).error).toMatchObject(fault('INVALID_ARGUMENT', '"seen", "n"'));
    expect(await events(two, { timeColumn: 'Stored' })).toMatchObject({
      times: [86_400_000],
      rows: [{ seen: '"1970-01-01"' }],
    });
  });

  test.each<[string, object, ReadOptions?]>([
    ['a,b\n2024-01-31,1', { a: 'dateTime 2024-01-31T00:00:00Z' }, { timeColumn: 'absent' }],
    ['a,b\n2024-01-31,2024-01-31', { a: '"2024-01-31"', b: '"2024-01-31"' }],
    ['a,b\n2024-01-31,0', { a: '"2024-01-31"', b: 'dateTime 1970-01-01T00:00:00Z' }, { timeColumn: 'b' }],
    ['a,time\n01/02/2024,5', { a: '"01/02/2024"', time: 'integer 5' }],
  ])('is optional in static data: %j', async (text, row, options = {}) => {
    expect(await statics(text, options)).toMatchObject({ rows: [row], error: undefined });
  });

  test('is found in static data below empty cells, and among the numbers of a spreadsheet', async () => {
    const typed = 'dateTime 2024-01-31T00:00:00Z';
    expect((await statics('id,opened\na,\nb,31.01.2024')).rows[1].opened).toBe(typed);
    expect((await statics('id,opened\nb,45322')).warnings).toEqual([expect.stringContaining('--time-format')]);
    expect((await statics('id,opened\nb,45322', { timeFormat: 'spreadsheet' })).rows[0].opened).toBe(typed);
  });

  test('is the first of several names that a table has, and takes an order and a unit together', async () => {
    const options: ReadOptions = { timeColumn: ['x', 'b', 'a'], timeFormat: ['seconds', 'day-first'] };
    expect((await events('a,B\n1,2\n1,01/02/1970', options)).times).toEqual([2000, 31 * 86_400_000]);
    expect((await events('', { timeFormat: ['seconds', 'spreadsheet'] })).error.code).toBe('INVALID_ARGUMENT');
  });
});

describe('parseTime', () => {
  test('reads every time as a number and as ISO 8601', () => {
    fc.assert(
      fc.property(fc.integer({ min: -MAX_TIME + 86_400_000, max: MAX_TIME }), (time) => {
        expect([parseTime(`${time}`), parseTime(new Date(time).toISOString())]).toEqual([time, time]);
      }),
    );
  });

  test.each(['', 'now', '01/02/2024', '2024-02-30', '1e20'])('refuses %j', (text) => {
    expect(() => parseTime(text)).toThrow(expect.objectContaining({ code: 'INVALID_TIME' }));
  });
});

test('a time after the year 9999 is refused', async () => {
  expect((await events('time,a\n+010000-01-01,1\n')).error).toMatchObject({ code: 'INVALID_TIME', place: { line: 2 } });
});
