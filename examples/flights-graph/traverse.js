// Asks the imported graph two questions, one of them also in SPARQL.
import { P, PropertyGraph } from '@moraine/graph';

const graph = await PropertyGraph.open(process.argv[2] ?? 'demo-data');

const hubs = await graph
  .V()
  .order()
  .by((airport) => airport.outE('ROUTE').count(), 'desc')
  .limit(3)
  .values('name')
  .toArray();
console.log(`Most routes: ${hubs.join('; ')}`);

const cities = await graph
  .V()
  .has('Airport', 'state', 'MT')
  .outE('ROUTE')
  .has('count', P.gte(1000))
  .inV()
  .values('city')
  .dedup()
  .order()
  .toArray();
console.log(`Busy routes from Montana go to: ${cities.join(', ')}`);

const rows = await graph.query(`
  PREFIX : <urn:moraine:>
  PREFIX pg: <urn:moraine:pg:>
  SELECT DISTINCT ?city {
    ?route pg:from [ :state "MT" ] ; pg:to [ :city ?city ] ; :count ?flights .
    FILTER (?flights >= 1000)
  } ORDER BY ?city`);
console.log(`The same in SPARQL: ${rows.map((row) => row.get('city').value).join(', ')}`);
await graph.close();
