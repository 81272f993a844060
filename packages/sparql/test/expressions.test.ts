import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { oxigraphRows, rowText } from '../../../test/support/oxigraph.ts';
import { evaluate, PREFIXES, select } from './helpers.ts';

test.each([
  ['0.1 + 0.2', '"0.3"^^decimal'],
  ['9007199254740993 * 9007199254740993', '"81129638414606699710187514626049"^^integer'],
  ['9007199254740993 > 9007199254740992', '"true"^^boolean'],
  ['4517 / 12', '"376.416666666666666666"^^decimal'],
  ['1 / 1048576', '"0.00000095367431640625"^^decimal'],
  ['0.000000000000000000001 / 3', '"0.000000000000000000000333333333333333"^^decimal'],
  ['1 / 0', ''],
  ['1e0 / 0', '"INF"^^double'],
  ['0 * -1', '"0"^^integer'],
  ['"0.1"^^xsd:float + 1', '"1.1"^^float'],
  ['ROUND(-2.5)', '"-2"^^decimal'],
  ['"+1"^^xsd:int = 1', '"true"^^boolean'],
  ['"300"^^xsd:byte + 1', ''],
  ['1E3', '"1E3"^^double'],
  ['3 -1 +1', '"3"^^integer'],
  ['"2014-08-01T02:00:00+02:00"^^xsd:dateTime = "2014-08-01T00:00:00"^^xsd:dateTime', '"true"^^boolean'],
  ['"2014-08-01T00:00:00.0001Z"^^xsd:dateTime > "2014-08-01T00:00:00Z"^^xsd:dateTime', '"true"^^boolean'],
  ['YEAR("1999-12-31T24:00:00Z"^^xsd:dateTime)', '"2000"^^integer'],
  ['DAY("2023-02-29T00:00:00Z"^^xsd:dateTime)', ''],
  ['"\\uFFFD" < "😀"', '"true"^^boolean'],
  ['SUBSTR("a😀bc", 2, 2)', '"😀b"'],
  ['REPLACE("abcd", "(b)(x)?", "[$1$2\\\\$$10]")', '"a[b$b0]cd"'],
  ['REPLACE("abc", "x*", "-")', ''],
  ['REPLACE("hello", "[a-z-[aeiou]]", "_")', '"_e__o"'],
  ['REGEX("Ærø", "^ \\\\w+ $", "x")', '"true"^^boolean'],
  ['REGEX("a", "(")', ''],
  ['IRI("urn:a b")', ''],
  ['janus:abs_diff(3, 7.5)', '"4.5"^^decimal'],
  ['janus:abs_diff("3", "1e1")', '"7"^^double'],
  ['janus:abs_diff("three", 1)', ''],
  ['janus:relative_change(15, 10)', '"0.5"^^decimal'],
  ['janus:relative_change(15, 0)', ''],
  ['janus:zscore(4, 10, 2)', '"-3"^^decimal'],
  ['janus:zscore(4, 10, 0.0)', '"0"^^integer'],
  ...[
    ['is_outlier(4, 10, 2, 2.9)', 'is_outlier(4, 10, 2, 3)'],
    ['absolute_threshold_exceeded(1, 5, 3)', 'absolute_threshold_exceeded(5, 1, 4)'],
    ['relative_threshold_exceeded(13, 10, 0.2)', 'relative_threshold_exceeded(7, 10, 0.2)'],
    ['catch_up(10, 5, 4)', 'catch_up(5, 10, 4)'],
    ['volatility_increase(3.1, 2, 1)', 'volatility_increase(3, 2, 1)'],
    ['trend_divergent(-1, 1, 1.5)', 'trend_divergent(0.3, 0.1, 0.2)'],
  ].flatMap((calls) => calls.map((call, i) => [`janus:${call}`, `"${i === 0}"^^boolean`])),
  [':a\\-b.c', '<urn:a-b.c>'],
])('%s is %s', (expression, expected) => expect(evaluate(expression)).toBe(expected));

test('a number cannot be squared until memory runs out', () => {
  const squares = Array.from({ length: 60 }, (_, i) => `BIND(?x${i} * ?x${i} AS ?x${i + 1})`).join(' ');
  expect(select(`SELECT ?x2 ?x60 { BIND(10 AS ?x0) ${squares} }`)).toEqual([[expect.stringContaining('"10000"'), '']]);
});

const quarters = fc.integer({ min: -20, max: 20 }).map((n) => n / 4);
const { any } = fc.letrec((tie) => {
  const apply = (names, ...args) =>
    fc.tuple(fc.constantFrom(...names), ...args.map(tie)).map(([name, ...values]) => `${name}(${values.join(', ')})`);
  const infix = (operators, type) =>
    fc.tuple(tie(type), fc.constantFrom(...operators), tie(type)).map((parts) => `(${parts.join(' ')})`);
  const recursive = (...options) => fc.oneof({ maxDepth: 3, depthIdentifier: 'expression' }, ...options);
  return {
    any: fc.oneof(tie('number'), tie('text'), tie('truth')),
    number: recursive(
      fc.oneof(
        fc.integer({ min: -9, max: 9 }).map(String),
        quarters.map((n) => `(${n.toFixed(2)} + 0)`),
        quarters.map((n) => `(${n}e0 + 0)`),
      ),
      infix(['+', '-'], 'number'),
      apply(['ABS', 'CEIL', 'FLOOR', 'xsd:integer', 'xsd:double'], 'number'),
      apply(['STRLEN'], 'text'),
      apply(['IF'], 'truth', 'number', 'number'),
      apply(['COALESCE'], 'number', 'number'),
      fc.constant('?unbound'),
    ),
    text: recursive(
      fc.constantFrom('""', '"ab"', '"b"', '"Æb😀"', '"ab"@en', '"b"@en', '"b"@da'),
      apply(['CONCAT', 'STRBEFORE', 'STRAFTER'], 'text', 'text'),
      apply(['UCASE', 'LCASE', 'STR', 'LANG', 'ENCODE_FOR_URI', 'MD5'], 'text'),
    ),
    truth: recursive(
      fc.constantFrom('true', 'false', '(1 / 0)'),
      infix(['=', '!=', '<', '<=', '>', '>='], 'number'),
      infix(['=', '!='], 'text'),
      infix(['&&', '||'], 'truth'),
      apply(['!'], 'truth'),
      apply(['CONTAINS', 'STRSTARTS', 'STRENDS'], 'text', 'text'),
      apply(['isNumeric', 'isLiteral'], 'any'),
    ),
  };
});

test('random expressions have the value that Oxigraph gives them', () => {
  fc.assert(
    fc.property(any, (expression) => {
      const query = `SELECT (${expression} AS ?x) {}`;
      const [[x]] = select(query);
      expect([rowText(x ? { x } : {})]).toEqual(oxigraphRows('', `${PREFIXES} ${query}`));
    }),
    { seed: 11, numRuns: 1500 },
  );
});
