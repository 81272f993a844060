import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { rowText } from '../../../test/support/oxigraph.ts';
import {
  randomGroups,
  randomTriple,
  withGraphsSpeltOut,
  withSubqueriesApart,
} from '../../../test/support/random-queries.ts';
import { StreamEngine } from '../src/index.ts';
import { collect, event, int, quad, typed } from './helpers.ts';
import { referenceReports } from './reference-model.ts';

/** `ordered` marks a query whose ORDER BY leaves no ties, so that the order of rows can be compared too. */
const QUERIES = [
  { select: '*', where: 'WINDOW :a { ?s ?p ?o }' },
  { select: '?s', where: 'WINDOW :a { ?s :value ?v }' },
  { select: '?s', where: 'WINDOW :a { ?s :next ?s }' },
  { select: 'DISTINCT ?v', where: 'WINDOW :a { ?s :value ?v }' },
  { select: '?x ?z', where: 'WINDOW :a { ?x :next ?y . ?y :next ?z }' },
  { select: '?x ?y ?z', where: 'WINDOW :a { ?x :next ?y . ?y :next ?z . ?z :next ?x }' },
  { select: '?s ?v', where: 'WINDOW :a { ?s :next/:value ?v ; :value [] }' },
  { select: '?label ?v', where: 'WINDOW :a { ?s :value ?v } ?s :label ?label' },
  { select: '?s ?t ?v', where: 'WINDOW :a { ?s :value ?v } WINDOW :b { ?t :value ?v } FILTER(?s != ?t)' },
  { select: '?v ?t', where: 'WINDOW :a { :n0 :value ?v } WINDOW :b { ?t :next [] }' },
  { select: '?w ?s', where: 'WINDOW ?w { ?s :value ?v FILTER(?v > 0) }' },
  { select: '?label', where: '?s :label ?label' },
  { select: '?s ?double', where: 'WINDOW :a { ?s :value ?v BIND(?v * 2 AS ?double) } FILTER(?double < 5 || ?s = :n1)' },
  { select: '?s ?t', where: 'WINDOW :a { ?s :value ?v } BIND(4 / ?v AS ?q) WINDOW :b { ?t :value ?q }' },
  { select: '?s', where: 'WINDOW :a { ?s :value ?v FILTER(!BOUND(?label)) } ?s :label ?label' },
  { select: '?s ?v', where: '{ WINDOW :a { ?s :value ?v } } UNION { WINDOW :b { ?s :next [] } } VALUES ?v { 1 2 }' },
  { select: '(COUNT(*) AS ?n) (SUM(?v) AS ?sum) (AVG(?v) AS ?mean)', where: 'WINDOW :a { ?s :value ?v }' },
  {
    select: '?s (COUNT(?v) AS ?n) (SUM(?v) AS ?sum) (AVG(?v) AS ?mean) (MIN(?v) AS ?min) (MAX(?v) AS ?max)',
    where: 'WINDOW :a { ?s :value ?v }',
    rest: 'GROUP BY ?s',
  },
  { select: '?s (SUM(?o) AS ?sum) (COUNT(DISTINCT ?p) AS ?n)', where: 'WINDOW :a { ?s ?p ?o }', rest: 'GROUP BY ?s' },
  {
    select: '?label (MAX(?v) - MIN(?v) AS ?spread) (SUM(DISTINCT ?v) AS ?sum)',
    where: 'WINDOW :a { ?s :value ?v } ?s :label ?label',
    rest: 'GROUP BY ?label HAVING (COUNT(*) > 1)',
  },
  { select: '?high (COUNT(*) AS ?n)', where: 'WINDOW :b { ?s :value ?v }', rest: 'GROUP BY (?v > 1 AS ?high)' },
  { select: 'DISTINCT (COUNT(*) AS ?n)', where: 'WINDOW :a { ?s ?p ?o }', rest: 'GROUP BY ?s' },
  { select: '?s ?v', where: 'WINDOW :a { ?s :value ?v { SELECT (MAX(?u) AS ?v) { ?t :value ?u } } }' },
  { select: '?s ?v', where: 'WINDOW :a { ?s :value ?v }', rest: 'ORDER BY DESC(?v) ?s', ordered: true },
  { select: '?v', where: 'WINDOW :a { ?s :value ?v }', rest: 'ORDER BY ?v LIMIT 3 OFFSET 1', ordered: true },
  { select: '?s', where: 'WINDOW :a { ?s :value ?v }', rest: 'ORDER BY (-?v) DESC(?s) LIMIT 2', ordered: true },
  { select: 'DISTINCT ?s', where: 'WINDOW :a { ?s :value ?v }', rest: 'ORDER BY ?v ?s LIMIT 2', ordered: true },
  { select: '?s', where: 'WINDOW :a { ?s :value ?v }', rest: 'GROUP BY ?s ORDER BY DESC(SUM(?v)) ?s', ordered: true },
];

const node = fc.constantFrom('<urn:n0>', '<urn:n1>', '<urn:n2>', '<urn:n3>');
// In canonical form, and no two equal in value: Oxigraph rewrites the first, and SPARQL leaves ties open.
const value = fc.constantFrom(int(-1), int(0), int(1), int(2), int(4), typed('0.1', 'decimal'), typed('2.5', 'double'));
const triple = fc.oneof(
  { weight: 2, arbitrary: fc.tuple(node, fc.constant('<urn:value>'), value) },
  { weight: 1, arbitrary: fc.tuple(node, fc.constant('<urn:next>'), node) },
);
const stream = fc.constantFrom('urn:s1', 'urn:s1', 'urn:s2');
const window = (name) =>
  fc.record({
    name: fc.constant(name),
    stream,
    range: fc.integer({ min: 1, max: 12 }),
    step: fc.integer({ min: 1, max: 6 }),
  });

/** Mostly equal or near times, with gaps that empty the windows and steps back that make events late. */
const eventsOf = (triple) =>
  fc
    .array(
      fc.record({
        stream,
        advance: fc.constantFrom(0, 0, 0, 1, 1, 1, 2, 3, 25, -2, -7),
        triples: fc.array(triple, { minLength: 1, maxLength: 3 }),
      }),
      { maxLength: 30, size: 'max' },
    )
    .map((steps) => {
      let time = -5;
      return steps.map(({ advance, ...rest }) => {
        time += advance;
        return { ...rest, time };
      });
    });

const scenario = fc.record({
  a: window('urn:a'),
  b: window('urn:b'),
  lateness: fc.constantFrom(0, 0, 3),
  staticTriples: fc.array(fc.tuple(node, fc.constant('<urn:label>'), fc.constantFrom('"red"', '"blue"')), {
    maxLength: 6,
  }),
  events: eventsOf(triple),
});

async function engineReports(text, { lateness, staticTriples, events }, companion?) {
  await using engine = await StreamEngine.open();
  const query = await engine.register(text, { lateness });
  // It shares the windows, and whatever operators it has in common.
  if (companion) await engine.register(companion, { lateness });
  await engine.addStatic(staticTriples.map((terms) => quad(...terms)));
  for (const { stream, time, triples } of events) {
    await engine.add(stream, event(time, ...triples));
    // Sweeping at every chance shows up any id that is held but not marked.
    engine.workspace.sweep();
  }
  await Promise.all([engine.closeStream('urn:s1'), engine.closeStream('urn:s2')]);
  const reports = (await collect(query)).map((report) => ({
    timestamp: report.timestamp,
    rows: (report.toJSON().triples ?? (report.boolean ? [{}] : report.toJSON().bindings)).map(rowText),
  }));
  return { reports, lateEvents: query.lateEvents };
}

const CASES = QUERIES.flatMap((query) =>
  ['RStream', 'IStream', 'DStream'].map((operator) => ({ rest: '', ...query, operator })),
);

test.each(CASES)('$operator SELECT $select { $where } $rest', async ({ select, where, rest, ordered, operator }) => {
  let comparedRows = 0;
  await fc.assert(
    fc.asyncProperty(scenario, async ({ a, b, ...data }) => {
      const windows = /WINDOW (:b|\?w)/.test(where) ? [a, b] : [a];
      const clauses = windows.map(
        (w) => `FROM NAMED WINDOW <${w.name}> ON <${w.stream}> [RANGE ${w.range} STEP ${w.step}]`,
      );
      const body = `WHERE { ${where} } ${rest}`;
      const text = `PREFIX : <urn:> REGISTER ${operator} :out AS SELECT ${select} ${clauses.join(' ')} ${body}`;
      const sparql = `PREFIX : <urn:> SELECT ${select} ${body.replaceAll('WINDOW', 'GRAPH')}`;

      const expected = referenceReports({ sparql, operator, windows, ...data });
      const actual = await engineReports(text, data);
      if (!ordered || operator !== 'RStream')
        for (const { rows } of [...expected.reports, ...actual.reports]) rows.sort();
      expect(actual).toEqual(expected);
      comparedRows += expected.reports.length;
    }),
    { seed: 2014 + select.length + where.length + operator.charCodeAt(0), numRuns: Number(process.env.RUNS ?? 20) },
  );
  expect(comparedRows).toBeGreaterThan(0);
});

const inWindow = (pattern) =>
  fc
    .tuple(fc.constantFrom('<urn:a>', '<urn:a>', '<urn:b>', '?w'), pattern)
    .map(([name, inner]) => `WINDOW ${name} { ${inner} }`);
const randomWhere = fc.oneof(
  { weight: 3, arbitrary: fc.record({ pattern: randomGroups(inWindow) }) },
  fc.record({ pattern: randomGroups(), only: fc.constantFrom('urn:a', 'urn:b') }),
);

test.each(['RStream', 'IStream', 'DStream'])(
  '%s of random queries of every form, over two windows and static data, with disorder',
  async (operator) => {
    let comparedReports = 0;
    const data = fc.record({
      a: window('urn:a'),
      b: window('urn:b'),
      lateness: fc.constantFrom(0, 3),
      staticTriples: fc.array(randomTriple, { minLength: 6, maxLength: 16 }),
      events: eventsOf(randomTriple),
    });
    await fc.assert(
      fc.asyncProperty(
        randomWhere,
        randomWhere,
        data,
        async ({ pattern, only }, { pattern: other }, { a, b, ...rest }) => {
          const where = only ? `WINDOW <${only}> { ${pattern} }` : pattern;
          const windows = [a, b];
          const clauses = windows.map(
            (w) => `FROM NAMED WINDOW <${w.name}> ON <${w.stream}> [RANGE ${w.range} STEP ${w.step}]`,
          );
          const textOf = (pattern) => `REGISTER ${operator} <out> AS SELECT * ${clauses.join(' ')} { ${pattern} }`;
          // Oxigraph gives a graph without triples no solutions at all, so for it a WINDOW block around everything is the default graph.
          const plain = `SELECT * { ${only ? pattern : where.replaceAll('WINDOW', 'GRAPH')} }`;
          const sparql = withSubqueriesApart(withGraphsSpeltOut(plain, '?w', ['<urn:a>', '<urn:b>']));

          const expected = referenceReports({ sparql, operator, windows, defaultWindow: only, ...rest });
          const actual = await engineReports(textOf(where), rest, textOf(`{ ${where} } UNION { ${other} }`));
          for (const { rows } of [...expected.reports, ...actual.reports]) rows.sort();
          expect(actual).toEqual(expected);
          comparedReports += expected.reports.length;
        },
      ),
      {
        seed: Number(process.env.SEED ?? 6) + operator.charCodeAt(0),
        // The other two report less often.
        numRuns: (operator === 'RStream' ? 10 : 22) * Number(process.env.RUNS ?? 20),
        unbiased: true,
      },
    );
    expect(comparedReports).toBeGreaterThan(300);
  },
);

test.each([
  [
    'CONSTRUCT { ?a <urn:made> ?b }',
    '(?a AS ?subject) (<urn:made> AS ?predicate) (?b AS ?object)',
    'isIRI(?a) && BOUND(?b)',
  ],
  ['ASK', '*', 'true'],
])('%s of random patterns gives what the SELECT that defines it does', async (head, select, condition) => {
  let comparedReports = 0;
  const data = fc.record({ a: window('urn:a'), lateness: fc.constantFrom(0, 3), events: eventsOf(randomTriple) });
  await fc.assert(
    fc.asyncProperty(randomGroups(), data, async (pattern, { a, ...given }) => {
      const rest = { ...given, staticTriples: [] };
      const from = `FROM NAMED WINDOW <urn:a> ON <${a.stream}> [RANGE ${a.range} STEP ${a.step}]`;
      const sparql = withSubqueriesApart(`SELECT DISTINCT ${select} { { ${pattern} } FILTER (${condition}) }`);
      const { reports } = referenceReports({
        sparql,
        operator: 'RStream',
        windows: [a],
        defaultWindow: 'urn:a',
        ...rest,
      });
      const actual = await engineReports(`${head} ${from} { WINDOW <urn:a> { ${pattern} } }`, rest);
      // An ASK also reports "no", and its "yes" is one row that binds nothing.
      const expected = reports.map(({ timestamp, rows }) => [timestamp, head === 'ASK' ? [''] : rows.sort()]);
      expect(
        actual.reports.filter(({ rows }) => rows.length > 0).map(({ timestamp, rows }) => [timestamp, rows.sort()]),
      ).toEqual(expected);
      comparedReports += expected.length;
    }),
    { seed: 9, numRuns: 5 * Number(process.env.RUNS ?? 20), unbiased: true, endOnFailure: true },
  );
  expect(comparedReports).toBeGreaterThan(50);
});
