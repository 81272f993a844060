// The queries and events of the stream crash test, and one life of the process that runs them.
import { factory } from '@moraine/rdf';
import { StreamEngine } from '@moraine/stream';
import { randomFor } from './random.js';

const STREAMS = ['urn:a', 'urn:b'];
const ADDS = 500;
const INTEGER = factory.namedNode('http://www.w3.org/2001/XMLSchema#integer');

const window = (name, stream, shape) => `FROM NAMED WINDOW :${name} ON :${stream} [${shape}]`;
const SLIDING = window('w', 'a', 'RANGE 200 STEP 50');
const VALUES = 'WINDOW :w { ?s :value ?v }';

/** By id: the text, and the options. The reader of a stream comes before the query that feeds it. */
export const QUERIES = {
  means: [`SELECT ?s (AVG(?v) AS ?mean) (MAX(?v) AS ?max) ${SLIDING} { ${VALUES} } GROUP BY ?s`],
  leaving: [`REGISTER DStream :leaving AS SELECT ?s ?v ${SLIDING} { ${VALUES} } ORDER BY DESC(?v) ?s LIMIT 3`],
  unmatched: [
    `REGISTER IStream :unmatched AS SELECT ?s ?v ${SLIDING} ${window('x', 'b', 'RANGE 90 STEP 30')}
     { ${VALUES} FILTER NOT EXISTS { WINDOW :x { ?s :value [] } } }`,
    { lateness: 20 },
  ],
  counted: [`SELECT (SUM(?v) AS ?sum) ${window('w', 'b', 'ELEMENTS 25 STEP 10')} { ${VALUES} }`],
  sessions: [`SELECT (COUNT(*) AS ?n) ${window('w', 'a', 'SESSION 15')} { ${VALUES} }`],
  downstream: [`SELECT (COUNT(*) AS ?n) ${window('w', 'high', 'RANGE 300')} { WINDOW :w { ?s :high ?v } }`],
  high: [`REGISTER IStream :high AS CONSTRUCT { ?s :high ?v } ${SLIDING} { ${VALUES} FILTER (?v > 80) }`],
  edges: [`SELECT ?to (COUNT(*) AS ?n) ${SLIDING} { WINDOW :w { ?from <urn:moraine:NEAR> ?to } } GROUP BY ?to`],
};

/** The calls to `add`, with ties, gaps, late events and graph events. */
export function addsFor(seed, run) {
  const random = randomFor(seed, 'events', run);
  let time = 1000;
  const event = () => {
    time += random.pick(0, 0, 1, 1, 2, 3, 5, 25);
    const [sensor, value] = [random.below(12), random.below(100)];
    const at = random.chance(0.05) ? time - random.below(80) : time;
    if (random.chance(0.1)) return { time: at, edges: [{ from: `s${sensor}`, to: `s${value % 4}`, type: 'NEAR' }] };
    const [subject, predicate] = [`urn:s${sensor}`, 'urn:value'].map(factory.namedNode);
    return { time: at, quads: [factory.quad(subject, predicate, factory.literal(String(value), INTEGER))] };
  };
  return Array.from({ length: ADDS }, () => ({
    stream: random.pick(...STREAMS),
    events: Array.from({ length: 1 + random.below(6) }, event),
  }));
}

export async function startQueries(path) {
  await withEngine(path, async ({ registry }) => {
    for (const [id, [text, options]] of Object.entries(QUERIES)) {
      await registry.register(id, `PREFIX : <urn:> ${text}`, options);
      await registry.start(id);
    }
  });
}

/** Adds what the log lacks, and reads each query's reports after the number in `seen`, until the input has ended. */
export async function live({ path, adds, seen, onStored, onReport }) {
  await withEngine(path, async (engine) => {
    const inputs = (await engine.storedStreams()).filter(({ stream }) => STREAMS.includes(stream));
    let stored = inputs.reduce((sum, { events }) => sum + events, 0);
    let next = 0;
    while (stored > 0) stored -= adds[next++].events.length;
    if (stored < 0) throw new Error(`add ${next} is stored in part`);
    onStored(next);

    const feed = async () => {
      for (const { stream, events } of adds.slice(next)) {
        await engine.add(stream, events);
        onStored(++next);
      }
      for (const stream of STREAMS) await engine.closeStream(stream);
    };
    const read = async (id) => {
      for await (const report of engine.registry.reports(id, { after: seen[id] })) onReport(id, report.toJSON());
    };
    await Promise.all([feed(), ...Object.keys(QUERIES).map(read)]);
  });
}

async function withEngine(path, work) {
  const engine = await StreamEngine.open(path);
  try {
    await work(engine);
  } finally {
    await engine.close();
  }
}
