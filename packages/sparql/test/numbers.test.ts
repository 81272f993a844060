import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { FloatingSum } from '../src/aggregates/floating-sum.ts';
import { orderTerms } from '../src/values/compare.ts';
import { Decimal } from '../src/values/decimal.ts';
import { valueFromText } from '../src/values/value.ts';

const decimal = fc
  .tuple(fc.bigInt(-(10n ** 30n), 10n ** 30n), fc.nat(25))
  .map(([digits, scale]) => new Decimal(digits, scale));

test('decimals add, multiply, divide and print without loss', () => {
  fc.assert(
    fc.property(decimal, decimal, (a, b) => {
      expect(Decimal.parse(String(a)).compare(a)).toBe(0);
      expect(String(a.plus(b).plus(b.negated()))).toBe(String(a));
      if (b.digits !== 0n) expect(String(a.times(b).dividedBy(b))).toBe(String(a));
    }),
    { seed: 1, numRuns: 500 },
  );
});

/** A double's exact value, in units of 2^-1074. */
function exactly(double) {
  const bits = new BigUint64Array(Float64Array.of(Math.abs(double)).buffer)[0];
  const exponent = bits >> 52n;
  const size = exponent === 0n ? bits : ((bits % 2n ** 52n) + 2n ** 52n) << (exponent - 1n);
  return double < 0 ? -size : size;
}

test('a sum of doubles is the exact sum rounded once, whatever came and left', () => {
  const double = fc.oneof(
    fc.double({ noNaN: true, min: -1e300, max: 1e300 }),
    fc.integer().map((n) => n / 10),
  );
  const weighted = fc.array(fc.tuple(double, fc.integer({ min: 1, max: 7 })));
  fc.assert(
    fc.property(weighted, fc.array(fc.double()), (staying, leaving) => {
      const sum = new FloatingSum();
      for (const number of leaving) sum.add(number, 3);
      for (const [number, weight] of staying) sum.add(number, weight);
      for (const number of [...leaving, ...leaving, ...leaving]) sum.add(number, -1);
      const exact = staying.reduce((total, [number, weight]) => total + exactly(number) * BigInt(weight), 0n);
      expect(sum.total(0)).toBe(Number(`${exact * 5n ** 1074n}e-1074`));
    }),
    { seed: 2, numRuns: 500 },
  );
});

test('terms have one strict order, which the sorted structures depend on', () => {
  const typed = (type, ...lexicals) =>
    lexicals.map((lexical) => `"${lexical}"^^<http://www.w3.org/2001/XMLSchema#${type}>`);
  const values = [
    ...['<urn:a>', '_:a', '""', '"a"', '"a"@en', '"😀"', '"\uFFFD"', '"a"^^<urn:t>'],
    ...typed('integer', '1', '01', '9007199254740992', '9007199254740993', '9'.repeat(400), `-${'9'.repeat(400)}`, 'x'),
    ...typed('decimal', '1.0', '0.1', '0.10000000000000000001', '0.09999999999999999999'),
    ...typed('double', '1', '0.1', '9007199254740992', 'NaN', 'INF', '-INF', '-0', '0'),
    ...typed('float', '0.1', 'NaN'),
    ...typed('boolean', 'true', '1', 'false'),
    ...typed('dateTime', '2000-01-01T00:00:00', '2000-01-01T00:00:00Z', '2000-01-01T01:00:00+02:00'),
  ].map(valueFromText);
  const sorted = values.toSorted(orderTerms);
  for (const [i, a] of sorted.entries()) {
    expect(sorted.map((b) => Math.sign(orderTerms(a, b)) + 0)).toEqual(sorted.map((_, j) => Math.sign(i - j)));
  }
});
