import { relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Command } from 'commander';
import type { RunOptions } from '../run/options.ts';
import { run } from '../run/run.ts';
import { serveDemo } from '../serve/demo.ts';
import { say } from '../terminal/messages.ts';
import { formatOption } from './run.ts';
import { portOption } from './serve.ts';

const CREDIT =
  'Flights: U.S. Bureau of Transportation Statistics. Airports: Federal Aviation Administration. Both from vega-datasets.';

function pathOf(url: URL): string {
  return relative('.', fileURLToPath(url));
}

async function demo(flags: Pick<RunOptions, 'db' | 'format'> & { serve?: boolean; port: number }): Promise<void> {
  const data = new URL('dist/data/', import.meta.resolve('@moraine/cli/package.json'));
  const flights = pathOf(new URL('flights-20k.json', data));
  const airports = pathOf(new URL('airports.csv', data));
  const query = pathOf(new URL(import.meta.resolve('@moraine/cli/demo/delays.rq')));
  if (flags.serve) {
    say(CREDIT);
    return serveDemo(resolve(airports), resolve(flights), { db: flags.db, port: flags.port });
  }
  const { db = 'demo-data', format } = flags;
  say('The three US cities with the worst flight delays, in minutes, for each week of early 2001.', CREDIT, '');
  await run(query, { stream: [flights], static: [airports], db, format });
  say('', `The events are stored in ${db}. To ask something else, edit a copy of ${query} and give it to:`);
  say(`  moraine run QUERY_FILE --db ${db} --static ${airports}`);
}

export function addDemoCommand(program: Command): void {
  program
    .command('demo')
    .description('run a query over 20,000 real flights, and store them')
    .option('--db <dir>', 'where the events are stored (default: demo-data; with --serve, a temporary database)')
    .option('--serve', 'play the flights to a server, and watch them in the web console')
    .addOption(portOption())
    .addOption(formatOption())
    .addHelpText('after', '\nExample:\n  moraine demo --format csv\n  moraine demo --serve')
    .action(demo);
}
