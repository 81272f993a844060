/** How each type of W3C test is run. All go through a store on disk. */
import { text as readAll } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { expect } from '@jest/globals';
import { DataFactory } from 'n3';
import { expectSameQuads, expectSameRows } from './comparison.ts';
import {
  parseCsvResults,
  parseGraph,
  parseJsonResults,
  parseTsvResults,
  parseXmlResults,
  resultSetIn,
} from './expected-results.ts';
import { readUrl } from './manifests.ts';

const RESULT_PARSERS = {
  srx: ['xml', parseXmlResults],
  srj: ['json', parseJsonResults],
  csv: ['csv', parseCsvResults],
  tsv: ['tsv', parseTsvResults],
};

function load(store, url, options = {}) {
  return store.loadFile(fileURLToPath(url), { baseIRI: url, ...options });
}

async function loadNamed(store, url, name = url) {
  await store.update(`CREATE SILENT GRAPH <${name}>`);
  await load(store, url, { graph: name });
}

async function evaluateQuery(store, { node }, { ignoresSpelling = false } = {}) {
  const action = node.one('action');
  const baseIRI = action.one('query').value;
  const query = readUrl(baseIRI);
  const withoutComments = query.replace(/^\s*#.*/gm, '');
  for (const { value } of action.all('data')) await load(store, value);
  const from = [...withoutComments.matchAll(/FROM\s+(?:NAMED\s+)?<([^>]*)>/gi)].map(
    ([, iri]) => new URL(iri, baseIRI).href,
  );
  for (const url of new Set([...from, ...action.all('graphData').map(({ value }) => value)]))
    await loadNamed(store, url);

  const resultUrl = node.one('result').value;
  const [format, parse] = RESULT_PARSERS[resultUrl.split('.').at(-1)] ?? [];
  for (const planner of [true, false]) {
    const results = store.queryStream(query, { baseIRI, planner });
    if (results.form === 'CONSTRUCT' || results.form === 'DESCRIBE') {
      expectSameQuads(await store.query(query, { baseIRI, planner }), parseGraph(resultUrl));
      continue;
    }
    const actual = await (parse ?? parseJsonResults)(await readAll(results.serialize(format ?? 'json')));
    const expected = parse ? await parse(readUrl(resultUrl)) : resultSetIn(parseGraph(resultUrl));
    if (typeof expected === 'boolean') {
      expect(actual).toBe(expected);
      continue;
    }
    expect(actual.variables.toSorted()).toEqual(expected.variables.toSorted());
    const isOrdered = /ORDER\s+BY[^}]*$/i.test(withoutComments) && !expected.isUnordered;
    const computed = [...withoutComments.matchAll(/AS\s+[?$](\w+)/gi)].map(([, variable]) => variable);
    // REDUCED may keep any number of copies.
    const isLax = node.one('resultCardinality')?.value.endsWith('LaxCardinality');
    const rowsOf = ({ rows }) =>
      isLax
        ? [
            ...new Map(
              rows.map((row) => [
                JSON.stringify(
                  [...row].sort().map(([v, t]) => [v, t.termType, t.value, t.language, t.datatype?.value]),
                ),
                row,
              ]),
            ).values(),
          ]
        : rows;
    expectSameRows(rowsOf(actual), rowsOf(expected), { isOrdered, computed: ignoresSpelling ? computed : [] });
  }
}

function graphsOf(description) {
  const named = description
    .all('graphData')
    .map((entry) => ({ url: entry.one('graph').value, name: entry.one('label').value }));
  return [...description.all('data').map(({ value }) => ({ url: value, name: undefined })), ...named];
}

async function evaluateUpdate(store, { node }) {
  const action = node.one('action');
  for (const { url, name } of graphsOf(action)) await (name ? loadNamed(store, url, name) : load(store, url));
  const baseIRI = action.one('request').value;
  await store.update(readUrl(baseIRI), { baseIRI });
  const expected = graphsOf(node.one('result')).flatMap(({ url, name }) =>
    parseGraph(url).map(({ subject, predicate, object }) =>
      DataFactory.quad(subject, predicate, object, name && DataFactory.namedNode(name)),
    ),
  );
  const actual = await store.match().toArray();
  expectSameQuads(actual, expected);
  expect(store.size).toBe(actual.length);
}

/** Valid text may still fail when it runs, as LOAD does without a fetcher. Those failures are not about syntax. */
const RUN_TIME_FAILURES = ['NO_FETCHER', 'NO_SUCH_GRAPH', 'NOT_SUPPORTED'];

async function syntaxOutcome(store, { node, type }) {
  const baseIRI = node.one('action').value;
  const run = type.includes('Update') || baseIRI.endsWith('.ru') ? 'update' : 'query';
  try {
    await store[run](readUrl(baseIRI), { baseIRI });
  } catch (error) {
    if (!RUN_TIME_FAILURES.includes(error.code)) return `${error.code}: ${error.message}`;
  }
  return 'valid';
}

function loadDocument(store, { node, baseOf }) {
  const url = node.one('action').value;
  return load(store, url, { baseIRI: baseOf(url) });
}

async function evaluateDocument(store, test) {
  await loadDocument(store, test);
  expectSameQuads(await store.match().toArray(), parseGraph(test.node.one('result').value));
}

async function refuseDocument(store, test) {
  await expect(loadDocument(store, test)).rejects.toMatchObject({ code: expect.stringMatching(/^[A-Z_]+$/) });
  expect(store.size).toBe(0);
}

const KINDS = [
  [/^(QueryEvaluation|CSVResultFormat)Test$/, evaluateQuery],
  [/^UpdateEvaluationTest$/, evaluateUpdate],
  [/^Positive(Update)?SyntaxTest/, async (store, test) => expect(await syntaxOutcome(store, test)).toBe('valid')],
  [
    /^Negative(Update)?SyntaxTest/,
    async (store, test) => expect(await syntaxOutcome(store, test)).toMatch(/^QUERY_SYNTAX/),
  ],
  [/^Test\w+Negative(Syntax|Eval)$/, refuseDocument],
  [/^Test\w+PositiveSyntax$/, async (store, test) => expect(await loadDocument(store, test)).toBe(store.size)],
  [/^Test\w+Eval$/, evaluateDocument],
] as const;

export function runnerFor(type) {
  return KINDS.find(([pattern]) => pattern.test(type))?.[1];
}
