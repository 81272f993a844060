/** Tests that must fail, each with its reason. One that passes fails the run. */
export const EXCEPTIONS = new Map([
  ['csv-tsv-res/tsv03', 'It expects the stored "1.0E6" back as 1.0e6, which is another term.'],
  [
    'cast/cast-decimal',
    'It expects the stored "0E1" back as "0.0", which is another term. The casts themselves agree.',
  ],
]);
