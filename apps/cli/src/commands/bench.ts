import type { Command } from 'commander';
import { aWholeNumber } from './amounts.ts';
import { examples, JSON_FLAG } from './help.ts';

export function addBenchCommand(program: Command): void {
  program
    .command('bench')
    .description("measure the key-value store on your disk, with db_bench's and YCSB's workloads")
    .argument('[filter...]', 'only the workloads with one of these in their name')
    .option('--dir <dir>', 'a folder on the disk to measure; the work is done in a new folder inside it', '.')
    .option('--size <keys>', 'how many keys', aWholeNumber(1000, 100_000_000), 1_000_000)
    .option('--runs <count>', 'timed runs of each workload', aWholeNumber(1, 100), 3)
    .option('--list', 'show the names of the workloads, and run nothing')
    .option(...JSON_FLAG)
    .addHelpText('after', examples('bench --dir /mnt/data', 'bench fill ycsb --size 100000 --json'))
    .action(async (filters, flags) => (await import('../bench/bench.ts')).bench(filters, flags));
}
