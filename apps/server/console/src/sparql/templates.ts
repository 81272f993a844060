import type { Example } from '../api.ts';

export const TEMPLATES: Example[] = [
  {
    title: 'What is in the store',
    text: `SELECT ?predicate (COUNT(*) AS ?triples)
WHERE { ?subject ?predicate ?object }
GROUP BY ?predicate
ORDER BY DESC(?triples)`,
  },
  {
    title: 'Add a few triples',
    text: `PREFIX : <urn:example:>
INSERT DATA {
  :boiler :in :cellar ; :feeds :pump ; :limit 90 .
  :pump :in :cellar ; :feeds :radiator .
  :radiator :in :attic .
}`,
  },
  { title: 'Draw some of the store', text: 'CONSTRUCT WHERE { ?subject ?predicate ?object }\nLIMIT 100' },
];
