import { type Command, Option } from 'commander';
import { exportGraph } from '../graph/export.ts';
import { importGraph } from '../graph/import.ts';
import { graphStats } from '../graph/stats.ts';
import { repeatable } from './arguments.ts';
import { withCellFlags } from './reading-flags.ts';

function examples(...lines: string[]): string {
  return `\nExample:\n${lines.map((line) => `  moraine graph ${line}`).join('\n')}`;
}

export function addGraphCommands(program: Command): void {
  const graph = program
    .command('graph')
    .description('import, export and count a property graph')
    .addHelpText('after', examples('import data people.csv knows.csv'));

  const importing = graph
    .command('import')
    .description('add vertices and edges from CSV or JSON: all of them, or none')
    .argument('<dir>', 'the database, made if need be')
    .argument('[file...]', 'files whose columns tell vertices from edges; "-" is standard input')
    .option('--vertices <[LABEL=]file>', 'a file of vertices, and a label for all of them (repeatable)', repeatable)
    .option('--edges <[TYPE=]file>', 'a file of edges, and the type of those that name none (repeatable)', repeatable)
    .option('--id-column <name>', "the column of the vertices' ids (default: id)")
    .option('--from-column <name>', 'the column of where edges start (default: from, source, origin, …)')
    .option('--to-column <name>', 'the column of where edges end (default: to, target, destination, …)');
  withCellFlags(importing)
    .addHelpText(
      'after',
      examples('import data --vertices Airport=airports.csv --id-column iata --edges ROUTE=routes.csv'),
    )
    .action(importGraph);

  graph
    .command('export')
    .description('write the graph: as JSON Lines to standard output, or to files')
    .argument('<dir>', 'the database')
    .option('-o, --output <file>', 'vertices and then edges, as JSON Lines; any file is gzipped if it ends in .gz')
    .option('--vertices <file>', 'only the vertices; "-" is standard output')
    .option('--edges <file>', 'only the edges; "-" is standard output')
    .addOption(
      new Option('--format <format>', 'of --vertices and --edges (default: by extension, else csv)').choices([
        'csv',
        'jsonl',
      ]),
    )
    .addHelpText('after', examples('export data > graph.jsonl', 'export data --vertices v.csv --edges e.csv'))
    .action(exportGraph);

  graph
    .command('stats')
    .description('count vertices, edges, labels, types and properties, and list the indexes')
    .argument('<dir>', 'the database')
    .addOption(
      new Option('--format <format>', 'how the counts are printed').choices(['table', 'json']).default('table'),
    )
    .addHelpText('after', examples('stats data --format json'))
    .action(graphStats);
}
