import { parseDuration } from '@moraine/stream/internal';
import { type Command, Option } from 'commander';
import * as entries from '../operations/entries.ts';
import { aWholeNumber } from './amounts.ts';
import { checkedBy } from './arguments.ts';
import { examples, JSON_FLAG } from './help.ts';

const KEY = ['<key>', "text, or JSON if the family's keys are not text"] as const;

export function addKvCommands(program: Command): void {
  const kv = program
    .command('kv')
    .description('get, put, delete and scan keys')
    .addHelpText('after', examples('kv put data greeting hello', 'kv scan data --prefix gr'));
  const command = (name: string, description: string, ...lines: string[]): Command =>
    kv
      .command(name)
      .description(description)
      .argument('<dir>', 'the database')
      .option('--family <name>', 'the column family', 'default')
      .option('--hex', 'keys and values are their bytes, in hexadecimal')
      .option(...JSON_FLAG)
      .addHelpText('after', examples(...lines.map((line) => `kv ${name} ${line}`)));

  command('get', "print a key's value; a missing key is a failure", 'data ada --family users')
    .argument(...KEY)
    .action(entries.get);

  command(
    'put',
    'set a key; the database is made if need be',
    'data greeting hello',
    `data ada '{"born":1815}' --family users`,
  )
    .argument(...KEY)
    .argument('<value>', `text, or JSON if the family's values are not text; "-" is standard input`)
    .option('--ttl <duration>', 'expire after this long, in a family with a TTL', checkedBy(parseDuration))
    .action(entries.put);

  command('delete', 'remove a key', 'data greeting')
    .argument(...KEY)
    .action(entries.deleteOne);

  command('scan', 'print keys and values in order; with --json, one object a line', 'data --prefix user: --limit 20')
    .option('--prefix <key>', 'only keys that start with this')
    .option('--from <key>', 'start at this key')
    .option('--to <key>', 'end before this key')
    .option('--reverse', 'highest key first')
    .option('--limit <n>', 'at most this many', aWholeNumber(0))
    .option('--keys-only', 'leave out the values')
    .addOption(new Option('--csv', 'print CSV for a spreadsheet').conflicts('json'))
    .action(entries.scan);
}
