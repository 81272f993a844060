// Streams 20,000 flights as edges, and finds the pairs of airports with a flight there and a later one back in one day.
import { readFile } from 'node:fs/promises';
import { StreamEngine } from '@moraine/stream';

const flights = JSON.parse(await readFile(new URL('../data/flights-20k.json', import.meta.resolve('vega-datasets'))));
const events = flights.map(({ date, origin, destination }) => {
  const departure = new Date(`${date} UTC`);
  return {
    time: departure.getTime(),
    edges: [{ from: origin, to: destination, type: 'FLIGHT', properties: { departure } }],
  };
});

const engine = await StreamEngine.open();
const query = await engine.register(
  `PREFIX : <urn:moraine:>
  PREFIX pg: <urn:moraine:pg:>
  SELECT (COUNT(*) AS ?trips)
  FROM NAMED WINDOW :day ON STREAM :flights [RANGE P1D]
  WHERE {
    WINDOW :day {
      ?out pg:from ?home ; pg:to ?away ; :departure ?left .
      ?back pg:from ?away ; pg:to ?home ; :departure ?returned .
      FILTER (?left < ?returned)
    }
  }`,
  { contents: true },
);
const fed = engine.consume([{ stream: 'urn:moraine:flights', events: [events] }]);

let total = 0;
let busiest;
for await (const report of query) {
  const trips = Number(report.bindings[0].get('trips').value);
  total += trips;
  if (trips > (busiest?.trips ?? 0)) busiest = { trips, report };
}
await fed;
await engine.close();

const day = new Date(busiest.report.timestamp - 1).toISOString().slice(0, 10);
console.log(`${total} round trips within a day; most on ${day}, with ${busiest.trips}`);

// The same window as a graph, for a traversal.
const graph = busiest.report.window().graph();
const airports = await graph.V('ORD').out('FLIGHT').dedup().count().first();
console.log(`That day, flights from ORD went to ${airports} airports`);
