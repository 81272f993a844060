import { afterAll, expect, test } from '@jest/globals';
import { RdfStore } from '../../src/index.ts';

const store = await RdfStore.open();
afterAll(() => store.close());

const doubled = (times) =>
  `BIND("xxxxxxxx" AS ?s0) ${Array.from({ length: times }, (_, i) => `BIND(CONCAT(?s${i}, ?s${i}) AS ?s${i + 1})`).join(' ')}`;

test.each([
  ['nested repetition', `FILTER REGEX("${'a'.repeat(60)}!", "^(a|aa)+$")`, 'regular expression'],
  [
    'repetitions in a row',
    `BIND(REPLACE("${'a'.repeat(500)}", "${'a*'.repeat(12)}b", "") AS ?x)`,
    'regular expression',
  ],
  ['a huge pattern', `FILTER REGEX("a", "${'a'.repeat(2001)}")`, '2000 characters'],
  ['a pattern that is slow to compile', `FILTER REGEX("a", "${'\\\\w'.repeat(900)}", "i")`, 'Unicode classes'],
  ['a string that doubles', doubled(30), 'a string of over'],
  ['a replacement that multiplies', `${doubled(11)} BIND(REPLACE(?s11, "x", ?s11) AS ?x)`, 'a string of over'],
])('%s is refused', async (_, where, cause) => {
  await expect(store.query(`SELECT * { ${where} }`)).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringContaining(cause),
  });
});

test('a pattern that could backtrack, and does not, gives its result', async () => {
  const [row] = await store.query('SELECT (REPLACE("ab ab c", "^((\\\\w+) )+", "$2-") AS ?x) {}');
  expect(row.get('x').value).toBe('ab-c');
});

test('a costly filter pauses within its batch, so that a timeout can end it', async () => {
  const numbers = Array.from({ length: 1000 }, (_, i) => i).join(' ');
  const query = `SELECT * { VALUES ?i { ${numbers} } FILTER REGEX(CONCAT("${'a'.repeat(20)}!", STR(?i)), "^(a+)+$") }`;
  await expect(store.query(query, { timeout: 100, stepTimeout: 2000 })).rejects.toThrow('its timeout of 100 ms');
});

test('a single row that is costly ends at the step timeout', async () => {
  const hashes = Array.from({ length: 400 }, () => 'SHA512(?s17)').join(', ');
  await expect(
    store.query(`SELECT (CONCAT(${hashes}) AS ?x) { ${doubled(17)} }`, { stepTimeout: 100 }),
  ).rejects.toMatchObject({ code: 'TIMEOUT' });
});
