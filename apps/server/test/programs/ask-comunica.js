// Prints what Comunica finds at an endpoint. It runs apart from Jest, whose loader is slow for so many modules.
import { QueryEngine } from '@comunica/query-sparql';

const [endpoint] = process.argv.slice(2);
const engine = new QueryEngine();
await engine.queryVoid('INSERT DATA { <urn:cy> <urn:name> "Cy" }', { sources: [{ type: 'sparql', value: endpoint }] });
const rows = await engine.queryBindings('SELECT ?name { ?who <urn:name> ?name } ORDER BY ?name', {
  sources: [endpoint],
});
console.log(JSON.stringify((await rows.toArray()).map((row) => row.get('name').value)));
