import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { addBackupCommands } from './commands/backup.ts';
import { addBenchCommand } from './commands/bench.ts';
import { addDemoCommand } from './commands/demo.ts';
import { addGraphCommands } from './commands/graph.ts';
import { examples } from './commands/help.ts';
import { addKvCommands } from './commands/kv.ts';
import { addOperationCommands } from './commands/operations.ts';
import { addRunCommand } from './commands/run.ts';
import { addServeCommands } from './commands/serve.ts';
import { addStoreCommands } from './commands/store.ts';
import { EXIT, UsageError } from './exit.ts';
import { Interruption } from './terminal/interruption.ts';
import { say } from './terminal/messages.ts';

const { version } = JSON.parse(readFileSync(new URL(import.meta.resolve('@moraine/cli/package.json')), 'utf8'));

const program = new Command('moraine')
  .description('An embedded database: key-value on RocksDB, graphs, and continuous queries over event streams.')
  .version(version)
  .addHelpText('after', examples('demo', 'run query.rq --stream events.csv', 'run --help'))
  .exitOverride();
addRunCommand(program);
addStoreCommands(program);
addGraphCommands(program);
addKvCommands(program);
addOperationCommands(program);
addBackupCommands(program);
addServeCommands(program);
addBenchCommand(program);
addDemoCommand(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.usage;
  } else if (error instanceof Interruption) {
    if (error.exitCode !== EXIT.done) say(`stopped early: ${error.message}`);
    process.exitCode = error.exitCode;
  } else {
    say(`error: ${(error as Error).message}`);
    process.exitCode = error instanceof UsageError ? EXIT.usage : EXIT.failed;
  }
}
