/** How the engine's cost grows: with the length of a stream, and with the number of queries on it. */
import { factory, type StreamEvent } from '@moraine/rdf';
import { type ContinuousQuery, StreamEngine } from '@moraine/stream';
import type { Contender, Scenario } from '../harness/scenario.ts';
import { EVENTS_PER_ADD, eventLists, NAMESPACE, RANGE, STEP, STREAM } from './sensor-workload.ts';

const MOST_GROWTH = 1.25;
const INTEGER = factory.namedNode('http://www.w3.org/2001/XMLSchema#integer');
const VALUE = factory.namedNode(`${NAMESPACE}value`);

function queryText(select: string, where: string, rest = ''): string {
  return `PREFIX ex: <${NAMESPACE}> SELECT ${select}
    FROM NAMED WINDOW ex:w ON <${STREAM}> [RANGE ${RANGE} STEP ${STEP}] { WINDOW ex:w { ${where} } } ${rest}`;
}

async function countRows(query: ContinuousQuery): Promise<number> {
  let rows = 0;
  for await (const report of query) rows += report.bindings.length;
  return rows;
}

/** Runs the queries over the events, and gives each one's number of rows. */
async function runAll(texts: readonly string[], events: Iterable<StreamEvent[]>, database?: string): Promise<number[]> {
  await using engine = await StreamEngine.open(database);
  const queries = await Promise.all(texts.map((text) => engine.register(text)));
  const [rows] = await Promise.all([Promise.all(queries.map(countRows)), engine.consume([{ stream: STREAM, events }])]);
  return rows;
}

function neverRepeating(name: string, database?: string): Contender {
  const text = queryText('(COUNT(DISTINCT ?s) AS ?n) (AVG(?v) AS ?mean) (MAX(?v) AS ?max)', '?s ex:value ?v');
  return {
    name,
    runs: 1,
    async prepare(size) {
      const peaks = new Array<number>(10).fill(0);
      function* events(): Generator<StreamEvent[]> {
        for (let start = 0; start < size; start += EVENTS_PER_ADD) {
          const tenth = Math.floor((10 * start) / size);
          peaks[tenth] = Math.max(peaks[tenth], process.memoryUsage.rss() / 1e6);
          yield Array.from({ length: Math.min(EVENTS_PER_ADD, size - start) }, (_, i) => {
            const time = start + i;
            const subject = factory.namedNode(`${NAMESPACE}observation/${time}`);
            return { time, quads: [factory.quad(subject, VALUE, factory.literal(String(time), INTEGER))] };
          });
        }
      }
      let rows = 0;
      return {
        items: size,
        async run() {
          [rows] = await runAll([text], events(), database);
        },
        figures: () => ({ 'Peak MB in each tenth of the stream': peaks.map(Math.round).join(' ') }),
        check() {
          const closes = Math.ceil(size / STEP) + RANGE / STEP - 1;
          if (rows !== closes) throw new Error(`${rows} rows, not ${closes}`);
          if (Math.max(...peaks.slice(5)) > MOST_GROWTH * Math.max(...peaks.slice(0, 5)))
            throw new Error('memory grows with the stream');
        },
      };
    },
  };
}

export const memoryScenario: Scenario = {
  name: 'stream/memory',
  description: 'events whose subjects and values never repeat, through a window of 10,000',
  unit: 'events',
  size: 10_000_000,
  quickSize: 0,
  growthSize: 1_000_000,
  contenders: [neverRepeating('not stored'), neverRepeating('stored', 'db')],
  baseline: 'not stored',
};

const READING = '?o ex:sensor ?sensor ; ex:value ?v';

/** Five kinds of question, each with a constant of its own, so that no two queries are the same. */
function variedQuery(i: number): string {
  const sensor = `<${NAMESPACE}sensor/${i}>`;
  return [
    queryText('?sensor (AVG(?v) AS ?mean)', `${READING} FILTER (?v >= ${i})`, 'GROUP BY ?sensor'),
    queryText('(MIN(?v) AS ?min) (MAX(?v) AS ?max)', `?o ex:sensor ${sensor} ; ex:value ?v`),
    queryText('?sensor (COUNT(*) AS ?n)', `${READING} FILTER (?v > ${900 + i})`, 'GROUP BY ?sensor'),
    queryText('?o ?v', `?o ex:sensor ${sensor} ; ex:value ?v ; ex:status "degraded"`),
    queryText('?sensor (SUM(?v) AS ?sum)', READING, `GROUP BY ?sensor ORDER BY DESC(?sum) ?sensor LIMIT ${i}`),
  ][i % 5];
}

function manyQueries(count: number): Contender {
  return {
    name: count === 1 ? '1 query' : `${count} queries`,
    runs: 3,
    quickRuns: 1,
    async prepare(size) {
      const adds = [...eventLists(size)];
      const texts = Array.from({ length: count }, (_, i) => variedQuery(i));
      let rows: number[] = [];
      return {
        items: size,
        async run() {
          rows = await runAll(texts, adds);
        },
        check() {
          if (rows.includes(0)) throw new Error(`query ${rows.indexOf(0)} gave no rows`);
        },
        answer: () => `${rows[0]} rows from the first query`,
      };
    },
  };
}

export const manyQueriesScenario: Scenario = {
  name: 'stream/queries',
  description: 'different queries over one window of the sensor workload; the ratio of one is how many it pays for',
  unit: 'quads',
  size: 600_000,
  quickSize: 36_000,
  growthSize: 120_000,
  contenders: [manyQueries(1), manyQueries(100)],
  baseline: '100 queries',
};
