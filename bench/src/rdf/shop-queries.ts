import { hash } from 'node:crypto';
import { seededRandom } from '../harness/random.ts';
import type { Figures, Trial } from '../harness/scenario.ts';
import { type Counts, countsFor, NAMESPACE } from './shop-data.ts';

type Pick = (kind: keyof Counts, below?: number) => number;

/** Each has the number of instances that make up one run. Their constants differ, also from run to run. */
const QUERIES: [name: string, instances: number, text: (pick: Pick) => string][] = [
  ['lookup by subject', 100, (pick) => `SELECT ?p ?o { :person${pick('person')} ?p ?o }`],
  ['lookup by literal', 100, (pick) => `SELECT ?p ?age { ?p :name "Person ${pick('person')}" ; :age ?age }`],
  [
    'star',
    20,
    (pick) => `SELECT * { ?x :category :category${pick('category')} ; :label ?label ; :price ?price ; :producer ?by }`,
  ],
  [
    'star with filter',
    10,
    (pick) =>
      `SELECT * { ?p a :Person ; :city :city${pick('city')} ; :name ?name ; :age ?age ; :worksFor ?for FILTER(?age >= 30 && ?age < 50) }`,
  ],
  [
    'chain of 3',
    20,
    (pick) => `SELECT DISTINCT ?name { :person${pick('person')} :knows ?a . ?a :knows ?b . ?b :name ?name }`,
  ],
  [
    'chain of 5',
    10,
    (pick) =>
      `SELECT ?r ?country { ?x :producer :company${pick('company')} . ?r :product ?x ; :reviewer ?p . ?p :city ?c . ?c :country ?country }`,
  ],
  ['cycle', 3, (pick) => `SELECT * { ?a :city :city${pick('city')} ; :knows ?b . ?b :knows ?c . ?c :knows ?a }`],
  [
    'OPTIONAL',
    10,
    (pick) => `SELECT * { ?p :worksFor :company${pick('company')} ; :name ?name OPTIONAL { ?p :email ?email } }`,
  ],
  ['NOT EXISTS', 10, (pick) => `SELECT ?p { ?p :city :city${pick('city')} FILTER NOT EXISTS { ?r :reviewer ?p } }`],
  ['path', 5, (pick) => `SELECT ?x { ?c :parent* :category${5 + pick('category', 16)} . ?x :category ?c }`],
  [
    'aggregate over all people',
    1,
    () => 'SELECT ?city (COUNT(*) AS ?n) (AVG(?age) AS ?mean) { ?p :city ?city ; :age ?age } GROUP BY ?city',
  ],
  [
    'aggregate over a join',
    1,
    (pick) =>
      `SELECT ?by (AVG(?rating) AS ?mean) { ?c :country :country${pick('country')} . ?p :city ?c . ?r :reviewer ?p ; :rating ?rating ; :product ?x . ?x :producer ?by } GROUP BY ?by`,
  ],
  ['top 10 by value', 1, () => 'SELECT ?x ?price { ?x :price ?price } ORDER BY DESC(?price) ?x LIMIT 10'],
  [
    'top 10 by count',
    1,
    () => 'SELECT ?x (COUNT(*) AS ?n) { ?r :product ?x } GROUP BY ?x ORDER BY DESC(?n) ?x LIMIT 10',
  ],
];

/** A row as pairs of a variable and its term. */
export type Row = Iterable<readonly [string, { readonly value: string }]>;

/** Engines cut a mean after different numbers of digits. */
function rowText(row: Row): string {
  return [...row]
    .map(([variable, { value }]) => `${variable}=${variable === 'mean' ? Number(value).toPrecision(11) : value}`)
    .sort()
    .join(' ');
}

/** Gives a query's rows with their terms decoded, or nothing if it gave up. */
type Ask = (query: string) => Promise<Row[] | undefined> | Row[];

function queryTrial([, items, text]: (typeof QUERIES)[number], pick: Pick, ask: Ask): Trial {
  let queries: string[] = [];
  let answers: (Row[] | undefined)[] = [];
  return {
    items,
    latencyOf: 'one query',
    before() {
      queries = Array.from({ length: items }, () => `PREFIX : <${NAMESPACE}> ${text(pick)}`);
      answers = [];
    },
    async run(run) {
      for (const query of queries) {
        const start = performance.now();
        answers.push(await ask(query));
        run.latency(performance.now() - start);
      }
    },
    check() {
      if (answers.every((rows) => rows?.length === 0))
        throw new Error('it found nothing, which only happens rightly below some thousand triples');
    },
    figures(): Figures {
      const { length } = answers.filter((rows) => !rows);
      return length > 0 ? { 'Queries that were cut short': length } : {};
    },
    answer() {
      if (answers.includes(undefined)) return undefined;
      const rows = answers.flatMap((list) => list?.map(rowText).sort());
      return `${rows.length} rows with digest ${hash('sha1', rows.join('\n'))}`;
    },
  };
}

export function queryTrials(size: number, ask: Ask): Map<string, Trial> {
  const counts = countsFor(size);
  return new Map(
    QUERIES.map((query, i) => {
      // A source for each case, so that the nth runs of contenders with fewer and more runs ask the same.
      const random = seededRandom(3 + i);
      return [query[0], queryTrial(query, (kind, below = counts[kind]) => random(below), ask)];
    }),
  );
}
