import { afterAll, expect, test } from '@jest/globals';
import { RdfStore } from '@moraine/graph';
import { openTemporary } from '@moraine/kv';
import { factory, readEvents } from '@moraine/rdf';
import fc from 'fast-check';
import { damaged, fuzzRun, unlessRefused } from '../../../test/support/fuzz.ts';
import { StreamEngine } from '../src/index.ts';
import { decodeBlock, encodeBlock } from '../src/log/block.ts';

const REFUSALS = ['QUERY_SYNTAX', 'NOT_SUPPORTED', 'LIMIT_EXCEEDED', 'NO_FETCHER', 'NO_SUCH_GRAPH', 'GRAPH_EXISTS'];
/** Words stand apart, so that each can be swapped for another. */
const SPARQL = [
  'SELECT DISTINCT ?s ( SUM ( ?o ) + 1 AS ?n ) FROM :g WHERE { ?s :p / ^ :q * | ! ( :r | a ) ?o OPTIONAL { ?o :q [ :p ( 1 "a"@en ) ] } } GROUP BY ?s HAVING ( COUNT ( * ) > 0 ) ORDER BY DESC ( ?n ) LIMIT 2 OFFSET 0',
  'CONSTRUCT { ?s :p _:b , ?x } WHERE { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } MINUS { ?s :q 2.5e0 } BIND ( IF ( BOUND ( ?g ) , STR ( ?o ) , - ?o ) AS ?x ) FILTER NOT EXISTS { ?s a ?t } }',
  'ASK { VALUES ( ?a ?b ) { ( 1 UNDEF ) } { SELECT * { ?s ?p ?a } } FILTER ( ?a NOT IN ( 2 ) && REGEX ( """x\\u0041""" , "^x" ) || SUBSTR ( "a" ^^ :t , 1 ) ) SERVICE SILENT :e { } }',
  'DESCRIBE ?s <urn:x:a> { ?s :p ?o ; :q true . }',
  'WITH :g DELETE { ?s :p ?o } INSERT { GRAPH :h { ?s :q [ ] } } USING NAMED :g WHERE { ?s :p ?o } ; DELETE WHERE { ?s :r ?o } ; INSERT DATA { :a :p 1 , :b } ; COPY SILENT DEFAULT TO :g ; DROP GRAPH :h',
];
const RSPQL = [
  'REGISTER IStream :out AS SELECT ?s ( AVG ( ?v ) AS ?m ) FROM NAMED WINDOW :w ON STREAM :s [ RANGE PT1.5S STEP 500 ] WHERE { WINDOW :w { ?s :p ?v } ?s :q ?n } GROUP BY ?s',
  'REGISTER DStream :out AS CONSTRUCT { ?s :p ?v } FROM NAMED WINDOW :w ON :s [ RANGE 10 ] FROM NAMED WINDOW :h ON LOG :s [ START 0 END 9 ] FROM NAMED WINDOW :o ON LOG :s [ OFFSET 20 RANGE 10 STEP 5 ] USING BASELINE :h LAST WHERE { WINDOW ?w { ?s :p ?v } WINDOW :h { ?s :p ?u } }',
];
const WORDS = [...SPARQL, ...RSPQL, '\\u \\ # \' " << {| 1e999 99999999999999999999 -1 $x <> : BASE PREFIX']
  .join(' ')
  .split(' ');

/** Words are dropped, added and swapped, which gets further into the grammar than damaged bytes do. */
function mangled(samples) {
  const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(2), fc.subarray(WORDS, { maxLength: 2 })), {
    maxLength: 2,
  });
  const byWords = fc.tuple(fc.constantFrom(...samples), edits).map(([sample, list]) => {
    const words = sample.split(' ');
    for (const [at, removed, added] of list) words.splice(at % words.length, removed, ...added);
    return words.join(' ');
  });
  const byBytes = fc.oneof(...samples.map((sample) => damaged(sample, WORDS).map(String)));
  return fc.oneof({ weight: 3, arbitrary: byWords }, byBytes).map((text) => `PREFIX : <urn:x:> ${text}`);
}

const db = await openTemporary({ inMemory: true });
afterAll(() => db.close());

test('a damaged query or update runs, or gets a coded error', async () => {
  await using store = await RdfStore.open(db);
  const property = fc.asyncProperty(mangled(SPARQL), async (text) => {
    await store.update('CLEAR ALL ; PREFIX : <urn:x:> INSERT DATA { :a :p 1, :b . :b :q :a GRAPH :g { :a :p 2 } }');
    await unlessRefused(REFUSALS, () => (text.includes('DELETE') ? store.update(text) : store.query(text)));
  });
  await fc.assert(property, { ...fuzzRun(100), examples: [['ASK { ?s !(a|) ?o }']] });
});

test('a damaged continuous query runs, or gets a coded error', async () => {
  await using engine = await StreamEngine.open(db);
  const quads = [factory.quad(factory.namedNode('urn:x:a'), factory.namedNode('urn:x:p'), factory.literal('1'))];
  const property = fc.asyncProperty(mangled(RSPQL), async (text) => {
    await unlessRefused(REFUSALS, async () => {
      await using _query = await engine.register(text, { now: 20 });
      await engine.add('urn:x:s', { time: 1, quads });
    });
  });
  await fc.assert(property, fuzzRun(100));
});

test('a damaged block of the log gives events that can be stored again, or a coded error', async () => {
  async function* lines() {
    yield Buffer.from(
      '5 <urn:s> <urn:p> "å\\n"@da <urn:g> .\n-3 _:b <urn:p> "1"^^<urn:t> .\n1700000000000 _:b <urn:q> <urn:s> .\n',
    );
  }
  const { value: batch } = await readEvents(lines()).next();
  const property = fc.asyncProperty(damaged(encodeBlock(batch), '\n"\\\0\x01\x02\x7f'), (bytes) =>
    unlessRefused(['CORRUPTION', 'NEWER_FORMAT'], () => {
      const found = decodeBlock(bytes);
      expect(decodeBlock(encodeBlock(found)).events()).toEqual(found.events());
    }),
  );
  await fc.assert(property, fuzzRun(500));
});
