/** Tests that must fail, each with its reason. One that passes fails the run. */
export const EXCEPTIONS = new Map([
  ['csv-tsv-res/tsv03', 'It expects the stored "1.0E6" back as 1.0e6, which is another term.'],
  [
    'cast/cast-decimal',
    'It expects the stored "0E1" back as "0.0", which is another term. The casts themselves agree.',
  ],
]);

const DOUBLE = 'It spells a computed floating number with an exponent; we spell it as XPath casts it to a string.';
const DECIMAL = 'It spells a whole computed decimal with ".0"; we use the canonical form of XSD 1.1, without.';

/** Further exceptions, which differ only in how a number is spelt. They must pass once that is set aside. */
export const SPELLING_EXCEPTIONS = new Map([
  ['aggregates/agg-avg-02', `${DOUBLE} ${DECIMAL}`],
  ['aggregates/agg-err-02', `${DOUBLE} ${DECIMAL}`],
  ['aggregates/agg-min-02', 'It expects the stored "2E-1" back from MIN as "2.0E-1", which is another term.'],
  ['aggregates/agg-sum-02', DOUBLE],
  ['cast/cast-double', DOUBLE],
  ['cast/cast-float', DOUBLE],
  ['functions/coalesce01', DECIMAL],
  ['functions/plus-1-corrected', DECIMAL],
]);
