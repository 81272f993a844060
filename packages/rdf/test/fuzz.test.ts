import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { damaged, fuzzRun } from '../../../test/support/fuzz.ts';
import { readEvents, readStatic, toNTriples } from '../src/index.ts';
import { isEventTime, termFromText } from '../src/internal.ts';
import { RDF_NAMESPACE } from '../src/terms.ts';
import { chunks, outcome } from './support.ts';

const QUADS = '<urn:s> <urn:p> "å \\"😀\\u0041"@EN <urn:g> .\r\n_:a <urn:p> "1"^^<urn:t>.\n<urn:s> <urn:p> _:a . # c\n';
const OBJECTS = ['{"time":"2024-01-31 08:00","a":"å\\"😀"}', '{"time":2,"b":[1,{"c":null}],"d":-1.5e3}'];
const SAMPLES = [
  ['N-Quads', readEvents, QUADS.replace(/^(?=.)/gm, '1700 ')],
  ['static N-Quads', readStatic, QUADS],
  ['Turtle', readStatic, '@prefix : <urn:x:> .\n:s :p 1.5, """å\n😀""" ;\n  a [ :q (true :o) ] .\n'],
  [
    'RDF/XML',
    readStatic,
    `<?xml version="1.0"?>\n<!DOCTYPE r [<!ENTITY e "urn:x:">]>\n<r:RDF xmlns:r="${RDF_NAMESPACE}" xmlns="urn:x:">\n` +
      '<T r:about="&e;s"><p xml:lang="da">å😀</p><q r:parseType="Collection"><T r:nodeID="a"/></q></T></r:RDF>',
  ],
  [
    'JSON-LD',
    readStatic,
    '{"@context":{"@vocab":"urn:x:","l":{"@container":"@list","@type":"@id"}},\n"@id":"_:a","p":["å\\"😀",1.5,{"@value":"a","@language":"da"}],\n"l":["urn:o"]}',
  ],
  ['CSV', readEvents, 'Title\r\ntime;a;b\r\n01/02/2024 08:00;"å ""x""\r\n😀";1,5\r\n13/02/2024;;2\r\n'],
  ['static CSV', readStatic, 'a,b,c\nx,2024-01-31,1.234\n"y,z",1 Feb 2024,007\n'],
  ['JSON Lines', readEvents, OBJECTS.join('\n')],
  ['a JSON array', readEvents, `[\r\n${OBJECTS.join(',\r\n')}]`],
] as const;

const PIECES = '"\\<>{}[](),;:.#@^_- \t\r\n019eZ\0\ufeff';
const cuts = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 });

test.each(SAMPLES)('damaged %s gives valid data or a coded error, however it is cut', async (_name, read, sample) => {
  async function readInChunks(bytes: Buffer, sizes: number[] | undefined, skips: boolean) {
    const skipped: string[] = [];
    const onError = skips ? (error: Error) => skipped.push(error.message) : undefined;
    const { quads, times, error } = await outcome(read, chunks(bytes, sizes), { onError });
    for (const text of quads.flat()) expect(toNTriples(termFromText(text))).toBe(text);
    for (const quad of quads) expect(quad.map((text) => text[0]).join('')).toMatch(/^[<_]<.[<_]?$/);
    expect(times.every(isEventTime)).toBe(true);
    const text = JSON.stringify({ quads, times, skipped, error: error?.message }, null, 1);
    // Blank nodes of static data are new in each read.
    return read === readStatic ? text.replace(/_:b\w{24}|n3-\d+/g, '') : text;
  }

  await fc.assert(
    fc.asyncProperty(
      damaged(sample, PIECES),
      cuts,
      fc.boolean(),
      fc.boolean(),
      async (edited, sizes, skips, isUtf16) => {
        const bytes = isUtf16 ? Buffer.from(`\ufeff${edited}`, 'utf16le') : edited;
        expect(await readInChunks(bytes, sizes, skips)).toEqual(await readInChunks(bytes, undefined, skips));
      },
    ),
    fuzzRun(80),
  );
});
