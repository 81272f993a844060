import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { createGzip, gzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import { readEvents } from '../src/index.ts';
import { BATCH_QUADS, decodeText } from '../src/internal.ts';
import { chunks, events, fault, file, folder, outcome } from './support.ts';

const LINE = '1 <urn:s> <urn:p> <urn:o> .\n';

describe('a live source', () => {
  test.each([
    ['N-Quads', LINE, `2${LINE.slice(1)}`],
    ['CSV', 'Title\ntime;v\r1;"a"\r', '\n2;b\n'],
    ['one column', 'time\n1\n', '2\n'],
    ['JSON Lines', '{"time":1}\n', '{"time":2}\n'],
    ['a JSON array', '[{"time":1}', ',{"time":2}'],
  ])('gives each row of %s before the next is written, and lets go', async (_name, first, second) => {
    const source = new PassThrough();
    const batches = readEvents(source);
    for (const [index, text] of [first, second].entries()) {
      source.write(text);
      expect([...(await batches.next()).value.times]).toEqual([index + 1]);
    }
    await batches.return(undefined);
    expect(source.destroyed).toBe(true);
  });

  test('may be gzipped', async () => {
    const source = createGzip();
    const batches = readEvents(source);
    source.write(LINE);
    source.flush();
    expect((await batches.next()).value.eventCount).toBe(1);
    await batches.return(undefined);
  });

  test('says so when rows wait for the order of day and month', async () => {
    const source = new PassThrough();
    source.write('time,v\n01/02/1970,a\n');
    const { times } = await outcome(readEvents, source, { onWarning: () => source.end('01/13/1970,b\n') });
    expect(times).toEqual([1, 12].map((days) => days * 86_400_000));
  });

  test.each(['', LINE, gzipSync(LINE).subarray(0, 12)])('is left on abort while it is silent', async (start) => {
    const source = new PassThrough();
    source.write(start);
    const controller = new AbortController();
    const reason = new Error('enough');
    setTimeout(() => controller.abort(reason), 30);
    await expect(outcome(readEvents, source, { signal: controller.signal })).rejects.toBe(reason);
    expect(source.destroyed).toBe(true);
  });

  test('that fails gives its events first', async () => {
    async function* failing() {
      yield Buffer.from(LINE);
      throw new Error('line dropped');
    }
    expect(await outcome(readEvents, failing())).toMatchObject({
      times: [1],
      error: fault('UNREADABLE_FILE', 'line dropped'),
    });
  });
});

describe('a file', () => {
  test('comes in full batches, with progress', async () => {
    const content = gzipSync(LINE.repeat(2 * BATCH_QUADS + 1));
    const sizes = [];
    const progress: unknown[] = [];
    for await (const batch of readEvents(file('a.nq.gz', content), {
      onProgress: (...counts) => progress.push(counts),
    })) {
      sizes.push(batch.eventCount);
    }
    expect(sizes).toEqual([BATCH_QUADS, BATCH_QUADS, 1]);
    expect(progress.at(-1)).toEqual([content.length, content.length]);
  });

  test('of long terms comes in small batches', async () => {
    const batches = readEvents(file('long.nq', `1 <urn:s> <urn:p> "${'a'.repeat(1 << 20)}" .\n`.repeat(8)));
    expect((await batches.next()).value.eventCount).toBe(4);
    await batches.return(undefined);
  });

  test.each(['a', 'a.csv', 'a.nq', 'a.json', 'a.jsonl'])('%s may be empty', async (name) => {
    expect(await outcome(readEvents, file(name, ''))).toMatchObject({ times: [], error: undefined });
  });

  test.each([
    [join(folder, 'absent.csv'), 'no such file'],
    [folder, 'a folder'],
    ['a\0b', 'cannot be read'],
  ])('that cannot be read is named', async (path, cause) => {
    expect((await outcome(readEvents, path)).error).toMatchObject({
      ...fault('UNREADABLE_FILE', cause),
      place: { file: path },
    });
  });

  test.each([
    ['NOT_SUPPORTED', 'Excel', Buffer.from('PK\x03\x04rest')],
    ['NOT_SUPPORTED', 'UTF-32', Buffer.from('fffe000061000000', 'hex')],
    ['MALFORMED_INPUT', 'gzip', gzipSync(LINE).subarray(0, 20)],
    ['MALFORMED_INPUT', 'UTF-16', Buffer.from('\ufeffa\ud800b', 'utf16le')],
    ['AMBIGUOUS_INPUT', 'save it as UTF-8', Buffer.from('time,city\n1,\xcc\xee\xf1\xea\xe2\xe0\n', 'latin1')],
  ])('gives %s for %s', async (code, cause, content) => {
    expect((await events(content)).error).toMatchObject(fault(code, cause));
  });

  test('that mixes UTF-8 and Windows-1252 is read with a warning', async () => {
    const { rows, warnings } = await events(Buffer.concat([Buffer.from('time,v\n1,å'), Buffer.of(0xe5)]));
    expect([rows[0].v, warnings]).toEqual(['"åå"', [expect.stringContaining('byte 11 is not UTF-8')]]);
  });
});

test.each([
  { timecolumn: 'a' },
  { format: 'xml' },
  { timezone: 'Mars/Olympus' },
  { timeFormat: 'DD/MM' },
  { vocab: 'no scheme' },
  { predicates: 'urn:a' },
  { predicates: [1] },
  { onError: true },
  { signal: {} },
])('the option %j is refused by name', async (options) => {
  expect((await events(LINE, options as never)).error).toMatchObject(
    fault('INVALID_ARGUMENT', Object.keys(options)[0]),
  );
});

test('a source must give bytes', async () => {
  for (const source of [Buffer.from(LINE), undefined, new PassThrough({ encoding: 'utf8' }).end(LINE)]) {
    expect((await outcome(readEvents, source as never)).error).toMatchObject(fault('INVALID_ARGUMENT', 'source'));
  }
});

test('what onError throws ends the read', async () => {
  const stop = new Error('too many');
  function onError() {
    throw stop;
  }
  await expect(outcome(readEvents, chunks(`${LINE}bad\n`), { onError })).rejects.toBe(stop);
});

test('decodeText reads every encoding', () => {
  const text = 'ASK { ?s ?p "“å”" }';
  const legacy = Buffer.from(text.replace('“', '\x93').replace('”', '\x94'), 'latin1');
  for (const bytes of [
    Buffer.from(`\ufeff${text}`),
    Buffer.from(`\ufeff${text}`, 'utf16le'),
    legacy,
    gzipSync(legacy),
  ]) {
    expect(decodeText(bytes)).toBe(text);
  }
  expect(decodeText(new Uint8Array())).toBe('');
  expect(() => decodeText(Uint8Array.of(0x1f, 0x8b))).toThrow(expect.objectContaining({ code: 'MALFORMED_INPUT' }));
});
