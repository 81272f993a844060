import type { Command } from 'commander';
import { stats } from '../operations/stats.ts';
import { compact, verify } from '../operations/upkeep.ts';
import { repeatable } from './arguments.ts';
import { examples, JSON_FLAG } from './help.ts';

export function addOperationCommands(program: Command): void {
  program
    .command('stats')
    .description('show the keys, sizes and options of each family')
    .argument('<dir>', 'the database')
    .option(...JSON_FLAG)
    .addHelpText('after', examples('stats data'))
    .action(stats);

  program
    .command('compact')
    .description('rewrite the files, to free the room of what is deleted or expired')
    .argument('<dir>', 'the database, which no other process may have open for writing')
    .option('--family <name>', 'only this family (repeatable)', repeatable)
    .option(...JSON_FLAG)
    .addHelpText('after', examples('compact data --family sessions'))
    .action(compact);

  program
    .command('verify')
    .description('read the whole database and check every checksum')
    .argument('<dir>', 'the database')
    .option(...JSON_FLAG)
    .addHelpText('after', examples('verify data'))
    .action(verify);
}
