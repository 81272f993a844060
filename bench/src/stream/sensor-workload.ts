/** One observation per millisecond, of three triples: its sensor, one of 100; an integer value; a status. */
import { factory, type StreamEvent, toNTriples } from '@moraine/rdf';
import type * as RDF from '@rdfjs/types';
import { seededRandom } from '../harness/random.ts';

export const RANGE = 10_000;
export const LONG_RANGE = 10 * RANGE;
export const STEP = 1000;
export const EVENTS_PER_ADD = 1000;
export const QUADS_PER_OBSERVATION = 3;
export const NAMESPACE = 'http://example.org/';
export const STREAM = `${NAMESPACE}observations`;
export const EVENT_FILE = 'observations.nq';
export const START = 1_760_000_000_000;
const SENSORS = 100;
const STATUSES = ['ok', 'ok', 'ok', 'degraded'];

const SELECT = 'SELECT ?sensor (AVG(?value) AS ?mean)';
const PATTERN = '?observation ex:sensor ?sensor . ?observation ex:value ?value';

export const PLAIN_QUERY = `PREFIX ex: <${NAMESPACE}> ${SELECT} WHERE { ${PATTERN} } GROUP BY ?sensor`;

export function continuousQuery(range = RANGE): string {
  return `PREFIX ex: <${NAMESPACE}>
REGISTER RStream <${NAMESPACE}means> AS
${SELECT}
FROM NAMED WINDOW ex:w ON STREAM ex:observations [RANGE ${range} STEP ${STEP}]
WHERE {
  WINDOW ex:w { ${PATTERN} }
}
GROUP BY ?sensor`;
}

export function queryFile(range: number): string {
  return `means-${range}.rq`;
}

export interface Observation {
  readonly time: number;
  readonly sensor: string;
  readonly value: number;
  readonly status: string;
}

export function* eachObservation(quads: number): Generator<Observation> {
  const random = seededRandom(1);
  for (let i = 0; i * QUADS_PER_OBSERVATION < quads; i++) {
    yield {
      time: START + i,
      sensor: `${NAMESPACE}sensor/${random(SENSORS)}`,
      value: random(1000),
      status: STATUSES[random(STATUSES.length)],
    };
  }
}

export function observations(quads: number): Observation[] {
  return [...eachObservation(quads)];
}

const INTEGER = factory.namedNode('http://www.w3.org/2001/XMLSchema#integer');
const [SENSOR, VALUE, STATUS] = ['sensor', 'value', 'status'].map((name) => factory.namedNode(NAMESPACE + name));

export function quadsOf({ time, sensor, value, status }: Observation): RDF.Quad[] {
  const subject = factory.namedNode(`${NAMESPACE}observation/${time - START}`);
  return [
    factory.quad(subject, SENSOR, factory.namedNode(sensor)),
    factory.quad(subject, VALUE, factory.literal(String(value), INTEGER)),
    factory.quad(subject, STATUS, factory.literal(status)),
  ];
}

/** An event per observation, in lists of the size that one `add` gets. */
export function* eventLists(quads: number, quadsFor = quadsOf): Generator<StreamEvent[]> {
  let events: StreamEvent[] = [];
  for (const observation of eachObservation(quads)) {
    if (events.push({ time: observation.time, quads: quadsFor(observation) }) < EVENTS_PER_ADD) continue;
    yield events;
    events = [];
  }
  if (events.length > 0) yield events;
}

/** The content of `EVENT_FILE`. */
export function* eventLines(size: number): Generator<string> {
  for (const events of eventLists(size)) {
    const lines = events.flatMap(({ time, quads }) =>
      quads.map(
        ({ subject, predicate, object }) => `${time} ${[subject, predicate, object].map(toNTriples).join(' ')} .\n`,
      ),
    );
    yield lines.join('');
  }
}
