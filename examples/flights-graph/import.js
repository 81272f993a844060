// Loads US airports, and the routes that were flown between them in 2008, into a property graph.
import { fileURLToPath } from 'node:url';
import { PropertyGraph } from '@moraine/graph';

const dataFile = (name) => fileURLToPath(new URL(`../data/${name}`, import.meta.resolve('vega-datasets')));

const graph = await PropertyGraph.open(process.argv[2] ?? 'demo-data');
if ((await graph.stats()).vertices === 0) {
  await graph.loadFiles(
    [
      { source: dataFile('airports.csv'), label: 'Airport' },
      { source: dataFile('flights-airport.csv'), label: 'ROUTE' },
    ],
    { idColumn: 'iata' },
  );
}
await graph.createIndex({ label: 'Airport', property: 'state' });

const { vertices, edges } = await graph.stats();
console.log(`${vertices} airports, ${edges} routes`);
await graph.close();
