import { parseTime } from '@moraine/rdf/internal';
import { parseDuration } from '@moraine/stream/internal';
import { type Command, Option } from 'commander';
import { REPORT_FORMATS } from '../output/report-formats.ts';
import { ingest } from '../run/ingest.ts';
import { run } from '../run/run.ts';
import { aSize } from './amounts.ts';
import { checkedBy, repeatable } from './arguments.ts';
import { withTableFlags } from './reading-flags.ts';

const aDuration = checkedBy(parseDuration);
/** It stays text until --timezone is known. */
const aTime = checkedBy((text) => {
  parseTime(text);
  return text;
});

export function formatOption(): Option {
  return new Option('--format <format>', 'how reports are printed')
    .choices(Object.keys(REPORT_FORMATS))
    .default('table');
}

export function withReadingFlags(command: Command): Command {
  return withTableFlags(command)
    .option('--sort', 'read each file to its end first, and take its events by time')
    .option('--skip-errors', 'count malformed lines and go on');
}

export function addRunCommand(program: Command): void {
  const running = program
    .command('run')
    .description('run a continuous query over event files, stored events, or both')
    .argument('<query-file>', 'a query in RSP-QL or Janus-QL')
    .option('--stream <[IRI=]file>', 'events for a stream; "-" is standard input (repeatable)', repeatable)
    .option('--static <file>', 'data for the patterns outside WINDOW (repeatable)', repeatable)
    .option('--db <dir>', 'store the events here, and read stored events and static data from here')
    .addOption(formatOption())
    .option('--explain', 'print which operators are incremental and which re-evaluated, and run nothing')
    .option('--lateness <duration>', 'how long windows wait for events out of order (default: 0)', aDuration)
    .option('--idle-timeout <duration>', 'stop waiting for a stream that has been silent this long', aDuration)
    .option('--max-jump <duration>', 'do not trust a lone timestamp that lies this far ahead', aDuration)
    .option('--now <time>', 'the time from which OFFSET counts back (default: the present)', aTime)
    .addOption(
      new Option('--baseline <mode>', 'for baseline: predicates without USING BASELINE').choices(['aggregate', 'last']),
    );
  withReadingFlags(running)
    .addHelpText(
      'after',
      '\nExample:\n  moraine run occupancy.rq --stream parking.csv --static garages.csv --db data --format ndjson',
    )
    .action(run);

  const ingesting = program
    .command('ingest')
    .description('store events, and run no query')
    .argument('<dir>', 'the database, made if need be')
    .option('--stream <IRI=file...>', 'events for a stream; "-" is standard input (repeatable)')
    .option(
      '--retain-age <duration>',
      "from now on, drop these streams' events that are this much older than their latest",
      aDuration,
    )
    .option('--retain-bytes <size>', "from now on, drop these streams' oldest events beyond this size", aSize)
    .addOption(
      new Option('--retain-all', 'from now on, keep all of these streams').conflicts(['retainAge', 'retainBytes']),
    );
  withReadingFlags(ingesting)
    .addHelpText(
      'after',
      '\nExample:\n  moraine ingest data --stream urn:moraine:parking=parking.csv --retain-age P30D',
    )
    .action(ingest);
}
