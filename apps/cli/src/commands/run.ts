import { checkReadArguments, parseTime, TIME_FORMATS } from '@moraine/rdf/internal';
import { parseDuration } from '@moraine/stream/internal';
import { type Command, Option } from 'commander';
import { REPORT_FORMATS } from '../output/report-formats.ts';
import { run } from '../run/run.ts';
import { checkedBy, repeatable } from './arguments.ts';

const EXAMPLE = `
Example:
  moraine run occupancy.rq --stream parking.csv --static garages.csv --db data --format ndjson`;

export function formatOption(): Option {
  return new Option('--format <format>', 'how reports are printed')
    .choices(Object.keys(REPORT_FORMATS))
    .default('table');
}

function readerOption(name: 'vocab' | 'timezone' | 'timeColumn'): (text: string) => string {
  return checkedBy((text) => {
    checkReadArguments('', { [name]: text });
    return text;
  });
}

export function addRunCommand(program: Command): void {
  program
    .command('run')
    .description('run a continuous query over event files')
    .argument('<query-file>', 'a query in RSP-QL')
    .option('--stream <[IRI=]file>', 'events for a stream; "-" is standard input (repeatable)', repeatable)
    .option('--static <file>', 'data for the patterns outside WINDOW (repeatable)', repeatable)
    .option('--db <dir>', 'store the events here; a stream without --stream is read from here')
    .addOption(formatOption())
    .option('--time-column <name>', "the column of a table that holds its events' times", readerOption('timeColumn'))
    .addOption(new Option('--time-format <format>', "settles what a table's times leave open").choices(TIME_FORMATS))
    .option('--timezone <zone>', 'the zone of times that name none (default: UTC)', readerOption('timezone'))
    .option(
      '--vocab <iri>',
      "put before a column's name to make its predicate (default: urn:moraine:)",
      readerOption('vocab'),
    )
    .option(
      '--lateness <duration>',
      'how long windows wait for events out of order (default: 0)',
      checkedBy(parseDuration),
    )
    .option(
      '--now <time>',
      'the present, for historical windows; live ones follow event time alone',
      checkedBy(parseTime),
    )
    .option('--skip-errors', 'count malformed lines and go on')
    .addHelpText('after', EXAMPLE)
    .action(run);
}
