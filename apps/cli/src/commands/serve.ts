import { parseDuration } from '@moraine/stream/internal';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { replay } from '../serve/replay.ts';
import { serve } from '../serve/serve.ts';
import { aSize, aWholeNumber } from './amounts.ts';
import { checkedBy, repeatable } from './arguments.ts';
import { examples } from './help.ts';
import { withReadingFlags } from './run.ts';

const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'];
const aCount = aWholeNumber(1);

function aboveZero(parse: (text: string) => number): (text: string) => number {
  return (text) => {
    const value = parse(text);
    if (value > 0) return value;
    throw new InvalidArgumentError('It must be above zero.');
  };
}
const aDuration = aboveZero(checkedBy(parseDuration));

function aRateOfEvents(text: string): number {
  if (/^\d+(?:\.\d+)?$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a number of events per second.');
}

const tokenOption = (description: string): Option => new Option('--token <token>', description).env('MORAINE_TOKEN');

export function portOption(): Option {
  return new Option('--port <n>', 'the port; 0 takes a free one').argParser(aWholeNumber(0, 65_535)).default(8080);
}

export function addServeCommands(program: Command): void {
  program
    .command('serve')
    .description('serve a database over HTTP, WebSocket and MQTT, with a web console')
    .option('--db <dir>', 'the database, made if need be', 'moraine-data')
    .option('--host <address>', 'where to listen; any but loopback needs a token', '127.0.0.1')
    .addOption(portOption())
    .option('--sync', 'answer a write only once it would survive a power cut')
    .addOption(
      new Option('--log-level <level>', 'of the JSON log on standard error').choices(LOG_LEVELS).default('info'),
    )
    .optionsGroup('Access:')
    .addOption(tokenOption('what every request but /health must show'))
    .option('--allow-host <name>', 'a further name by which the server is reached (repeatable)', repeatable)
    .option('--cors <origin>', 'let the pages of this origin use the server (repeatable)', repeatable)
    .option('--replay-dir <dir>', 'let requests replay the files below this folder')
    .optionsGroup('MQTT:')
    .addOption(new Option('--mqtt <url>', 'the broker, such as mqtt://localhost:1883').env('MORAINE_MQTT'))
    .option('--mqtt-topic <filter[=IRI]>', 'store the messages of these topics in a stream (repeatable)', repeatable)
    .option('--mqtt-results <topic>', "publish each query's reports to TOPIC/QUERY_ID")
    .option('--mqtt-client-id <id>', "the name of the broker's session (default: one kept in the database)")
    .optionsGroup('Cluster:')
    .addOption(new Option('--nats <urls>', 'share events and queries through these NATS servers').env('MORAINE_NATS'))
    .option('--nats-creds <file>', 'a NATS credentials file')
    .option('--cluster <name>', 'what its streams and subjects begin with (default: moraine)')
    .option('--node <name>', "what this node is called (default: the host's name)")
    .option('--partitions <n>', 'of a new cluster (default: 8)', aCount)
    .option('--replicas <n>', 'of a new cluster (default: 3, or 1 on a lone NATS server)', aCount)
    .option('--partition-key <iri>', 'of a new cluster: a predicate whose value is the key (default: the subject)')
    .option('--lease <duration>', "the silence after which others take this node's work (default: PT10S)", aDuration)
    .option(
      '--retain-age <duration>',
      'how long the cluster keeps events; 0, as at first, is for ever',
      checkedBy(parseDuration),
    )
    .optionsGroup('Backups:')
    .option('--backup-to <[name=]dir>', 'a folder for backups (repeatable)', repeatable)
    .option('--backup-every <duration>', 'make one this often, such as PT6H', aDuration)
    .option('--backup-keep <n>', 'after each, delete all but the newest n', aCount)
    .optionsGroup('Limits:')
    .option('--max-body <size>', 'of a request or MQTT message (default: 32MiB)', aboveZero(aSize))
    .option('--max-query-size <size>', "of a query's text (default: 256KiB)", aboveZero(aSize))
    .option('--max-queries <n>', 'registered continuous queries (default: 1000)', aCount)
    .option('--max-sockets <n>', 'clients that follow results (default: 1000)', aCount)
    .option('--max-window-triples <n>', "in a query's windows (default: 5000000)", aCount)
    .option('--max-backlog <n>', "a stream's quads that await evaluation, before 429 (default: 2000000)", aCount)
    .option('--query-timeout <duration>', 'of a SPARQL request (default: PT30S)', aDuration)
    .option(
      '--step-timeout <duration>',
      'for which a query may hold the server at a stretch (default: PT1S)',
      aDuration,
    )
    .option('--query-memory <size>', 'of one query (default: 256MiB)', aboveZero(aSize))
    .addHelpText(
      'after',
      examples(
        'serve --db data',
        'serve --db data --nats nats://one:4222,nats://two:4222,nats://three:4222',
        'serve --db data --mqtt mqtt://localhost --mqtt-topic "sensors/#=urn:moraine:sensors" --backup-to backups --backup-every PT6H',
      ),
    )
    .action(serve);

  const replaying = program
    .command('replay')
    .description('send an event file at a chosen rate, to a database, a server or a broker')
    .argument('<file>', 'the events')
    .option('--rate <n>', 'events per second; 0 is no limit', aRateOfEvents, 1000)
    .option('--loop', "start again at the end, with the times moved on by the file's span")
    .addOption(new Option('--add-timestamps', 'give the present time to a file that has no times').conflicts('sort'))
    .option('--stream <iri>', 'the stream, for --db or --server')
    .addOption(
      new Option('--db <dir>', 'store them in a database that no server has open').conflicts(['server', 'mqtt']),
    )
    .addOption(new Option('--server <url>', 'send them to moraine serve').conflicts('mqtt'))
    .addOption(tokenOption("the server's token"))
    .option('--mqtt <url>', 'publish them to this broker')
    .option('--topic <topic>', 'the topic, for --mqtt');
  withReadingFlags(replaying)
    .addHelpText(
      'after',
      examples(
        'replay parking.csv --rate 50 --server http://127.0.0.1:8080 --stream urn:moraine:parking',
        'replay sensors.nq --loop --mqtt mqtt://localhost --topic sensors',
      ),
    )
    .action(replay);
}
