import { MoraineError } from '@moraine/rdf';
import { isAbsoluteIri, isWritableIri, rdfFormat, tableFormat } from '@moraine/rdf/internal';
import { parseDuration } from '@moraine/stream/internal';
import type { Command } from 'commander';
import { dump } from '../store/dump.ts';
import { load } from '../store/load.ts';
import { query } from '../store/query.ts';
import { checkedBy } from './arguments.ts';
import { withTableFlags } from './reading-flags.ts';

const anRdfFormat = checkedBy((text) => rdfFormat(text).name);
const anIri = checkedBy((text) => {
  if (!isAbsoluteIri(text) || !isWritableIri(text))
    throw new MoraineError('INVALID_ARGUMENT', 'It must be an absolute IRI.');
  return text;
});

export function addStoreCommands(program: Command): void {
  const loading = program
    .command('load')
    .description('add RDF files to the store: all of them, or none')
    .argument('<dir>', 'the database, made if need be')
    .argument(
      '<file...>',
      'Turtle, TriG, N-Triples, N-Quads, N3, RDF/XML, JSON-LD, CSV or TSV, gzipped or not; "-" is standard input',
    )
    .option(
      '--format <format>',
      'a name, media type or extension (default: by extension, else by content)',
      (text: string) => tableFormat(text) ?? anRdfFormat(text),
    )
    .option('--graph <iri>', "where the files' default graph goes", anIri)
    .option('--base <iri>', "the base for relative IRIs (default: the file's URL)", anIri);
  withTableFlags(loading).addHelpText('after', '\nExample:\n  moraine load data people.ttl places.nq.gz').action(load);

  program
    .command('query')
    .description('run a SPARQL query or update on the store')
    .argument('<dir>', 'the database')
    .argument('<query-file>', '"-" is standard input')
    .option(
      '--format <format>',
      "table, csv for a spreadsheet, or the W3C's json, xml, tsv and text/csv; for CONSTRUCT and DESCRIBE, an RDF format",
      'table',
    )
    .option('--explain', 'print the plan, and do not run it')
    .option('--timeout <duration>', 'give up after this long', checkedBy(parseDuration))
    .option('--base <iri>', "the base for relative IRIs (default: the file's URL)", anIri)
    .option('--fetch', 'let SERVICE and LOAD reach the network')
    .addHelpText('after', "\nExample:\n  echo 'SELECT * { ?s ?p ?o } LIMIT 10' | moraine query data -")
    .action(query);

  program
    .command('dump')
    .description("write the store's quads")
    .argument('<dir>', 'the database')
    .option('--format <format>', 'a name, media type or extension (default: by --output, else N-Quads)', anRdfFormat)
    .option('--graph <iri>', 'only this graph, or "default"', (text: string) =>
      text === 'default' ? text : anIri(text),
    )
    .option('-o, --output <file>', 'in place of standard output; gzipped if it ends in .gz')
    .addHelpText('after', '\nExample:\n  moraine dump data --output all.nq.gz')
    .action(dump);
}
