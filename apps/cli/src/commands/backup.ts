import { type Command, Option } from 'commander';
import * as backups from '../operations/backups.ts';
import { aRate, aWholeNumber } from './amounts.ts';
import { examples, JSON_FLAG } from './help.ts';

const FOLDER = ['<backups>', 'the backup folder'] as const;
const FOLDER_OR_STORE = ['<backups>', 'the backup folder, or s3://bucket/prefix'] as const;
const anId = aWholeNumber(1);

const parallel = (): Option =>
  new Option('--parallel <n>', 'files at once (default: 4)').argParser(aWholeNumber(1, 32));
const rateLimit = (): Option => new Option('--rate-limit <rate>', 'bytes per second, such as 20MB').argParser(aRate);

function withStoreFlags(command: Command): Command {
  return command
    .option('--endpoint <url>', "an S3 store other than Amazon's; credentials come from AWS_* variables or ~/.aws")
    .option('--region <name>', 'the region of the S3 store');
}

export function addBackupCommands(program: Command): void {
  const backup = program
    .command('backup')
    .description('make, check and restore incremental backups')
    .addHelpText('after', examples('backup create data backups', 'backup restore backups restored'));
  const command = (name: string, description: string, ...lines: string[]): Command =>
    backup
      .command(name)
      .description(description)
      .option(...JSON_FLAG)
      .addHelpText('after', examples(...lines.map((line) => `backup ${name} ${line}`)));

  command('create', 'back up a database, even while another process writes to it', 'data backups --keep 7')
    .argument('<dir>', 'the database')
    .argument('<backups>', 'the backup folder, made if need be')
    .option('--metadata <text>', 'a note to keep with the backup')
    .option('--keep <n>', 'afterwards, delete all but the newest n', aWholeNumber(1))
    .addOption(rateLimit())
    .addOption(parallel())
    .action(backups.create);

  withStoreFlags(command('restore', 'make a database from a backup', 'backups restored', 'backups data --id 3 --force'))
    .argument(...FOLDER_OR_STORE)
    .argument('<dir>', 'a new or empty folder')
    .option('--id <n>', 'which backup (default: the latest)', anId)
    .option('--force', 'replace the database in a folder that is not empty')
    .addOption(rateLimit())
    .addOption(parallel())
    .action(backups.restore);

  withStoreFlags(command('list', 'show the backups, oldest first', 'backups', 's3://my-bucket/shop'))
    .argument(...FOLDER_OR_STORE)
    .action(backups.list);

  command('verify', 'check the checksum of every file', 'backups', 'backups --id 3 --by size')
    .argument(...FOLDER)
    .option('--id <n>', 'only this backup', anId)
    .addOption(new Option('--by <check>', 'size reads no table file').choices(['checksum', 'size']).default('checksum'))
    .addOption(parallel())
    .action(backups.verify);

  command('delete', 'delete one backup', 'backups --id 3')
    .argument(...FOLDER)
    .argument('[id]', 'the same as --id', anId)
    .option('--id <n>', 'which backup', anId)
    .action(backups.deleteOne);

  command('purge', 'delete all but the newest backups', 'backups --keep 7')
    .argument(...FOLDER)
    .requiredOption('--keep <n>', 'how many to keep', aWholeNumber(1))
    .action(backups.purge);

  command('gc', 'remove the files that an interrupted backup left', 'backups')
    .argument(...FOLDER)
    .action(backups.collectGarbage);

  withStoreFlags(
    command('push', 'send backups to an S3 store: only the files that it lacks', 'backups s3://my-bucket/shop'),
  )
    .argument(...FOLDER)
    .argument('<url>', 's3://bucket/prefix')
    .option('--id <n>', 'only this backup', anId)
    .addOption(parallel())
    .action(backups.push);
}
