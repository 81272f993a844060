// Finds the way between two airports with the fewest flights, and the one with the fewest kilometres.
import { PropertyGraph } from '@moraine/graph';

const [folder = 'demo-data', from = 'BRW', to = 'EYW'] = process.argv.slice(2);
const EARTH_RADIUS_KM = 6371;
const radians = (degrees) => (degrees * Math.PI) / 180;

function kilometres(a, b) {
  const haversine = (degrees) => Math.sin(radians(degrees) / 2) ** 2;
  const across = Math.cos(radians(a.latitude)) * Math.cos(radians(b.latitude)) * haversine(b.longitude - a.longitude);
  return 2 * EARTH_RADIUS_KM * Math.asin(Math.sqrt(haversine(b.latitude - a.latitude) + across));
}

function describe(route, unit) {
  return route ? `${route.vertices.map(({ id }) => id).join(' → ')} (${Math.round(route.cost)} ${unit})` : 'no route';
}

const graph = await PropertyGraph.open(folder);
console.log(`Fewest flights: ${describe(await graph.shortestPath(from, to), 'flights')}`);

const airports = new Map();
for await (const { id, properties } of graph.V()) airports.set(id, properties);
const weight = (route) => kilometres(airports.get(route.from), airports.get(route.to));
console.log(`Shortest: ${describe(await graph.shortestPath(from, to, { weight }), 'km')}`);
await graph.close();
