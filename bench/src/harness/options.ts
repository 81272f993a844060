import { accessSync, constants, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, resolve } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { SUITES } from './scenario.ts';

const LONGEST_TIMEOUT_SECONDS = 2_000_000;

export interface Options {
  readonly filters: readonly string[];
  readonly case: readonly string[];
  readonly only: readonly string[];
  readonly without: readonly string[];
  readonly ours?: boolean;
  readonly list?: boolean;
  readonly quick?: boolean;
  readonly growth?: boolean;
  readonly scale: number;
  readonly size?: number;
  readonly maxRuns?: number;
  readonly timeout: number;
  readonly dir: string;
  readonly json?: boolean;
  readonly save?: string;
  readonly chart?: string;
  readonly compare?: string;
  readonly from?: string;
  readonly update?: string;
}

const EXAMPLES = `
Examples:
  npm run bench -- --quick                             every suite, small
  npm run bench -- kv --save kv.json --chart kv.svg
  npm run bench -- kv --compare kv.json                has a change helped?
  npm run bench -- rdf/queries --case star --without quadstore
  npm run bench -- graph --growth

The exit code is 1 if Moraine fails or any answer is wrong, and 2 for a mistake in the command.
An absent peer or a missed target is only reported. docs/benchmarks.md has the method.`;

function positive(text: string): number {
  const value = Number(text);
  if (!(value > 0 && Number.isFinite(value))) throw new InvalidArgumentError('It must be a number above 0.');
  return value;
}

function count(text: string): number {
  const [, digits = text, suffix = ''] = /^(.*\d)([km])$/i.exec(text) ?? [];
  const value = Number(digits) * ({ k: 1e3, m: 1e6 }[suffix.toLowerCase()] ?? 1);
  if (!(value >= 1 && Number.isSafeInteger(Math.round(value))) || (!suffix && value % 1 > 0))
    throw new InvalidArgumentError('It must be a whole number above 0, such as 5, 200k or 1.5M.');
  return Math.round(value);
}

/** npm runs a script in the project's root, wherever the user is. */
function path(text: string): string {
  return resolve((process.env.npm_lifecycle_event === 'bench' && process.env.INIT_CWD) || '.', text);
}

function writableFolder(text: string): string {
  try {
    accessSync(`${path(text)}/.`, constants.W_OK);
  } catch {
    throw new InvalidArgumentError(`${path(text)} is not a folder that can be written to.`);
  }
  return path(text);
}

/** Checked now, and not after a long run. */
function outputFile(text: string): string {
  writableFolder(dirname(path(text)));
  if (statSync(path(text), { throwIfNoEntry: false })?.isDirectory()) throw new InvalidArgumentError('It is a folder.');
  return path(text);
}

function repeatable(flags: string, description: string): Option {
  return new Option(flags, description).argParser((one, all: string[]) => [...all, one]).default([], 'none');
}

/** Ends the process after `--help` or a mistake. */
export function parseOptions(args: readonly string[]): Options {
  const choosing = ['case', 'only', 'without', 'ours', 'list'];
  const sizing = ['quick', 'growth', 'scale', 'size', 'maxRuns'];
  const command = new Command('npm run bench --')
    .description('Measures Moraine beside its peers, and prints Markdown tables.')
    .argument('[filter...]', `a suite (${SUITES.join(', ')}) or part of a scenario's name`)
    .optionsGroup('What to run:')
    .option('--list', 'show the scenarios and their contenders, and run nothing')
    .addOption(repeatable('--case <text>', 'only the cases with this in their name'))
    .addOption(repeatable('--only <text>', 'only the contenders with this in their name'))
    .addOption(repeatable('--without <text>', 'not the contenders with this in their name'))
    .option('--ours', 'no peers')
    .optionsGroup('How much:')
    .option('--quick', 'small sizes and few runs: under two minutes for every suite')
    .option('--scale <factor>', 'multiply each size', positive, 1)
    .addOption(new Option('--size <count>', 'one size for all, such as 200k').argParser(count).conflicts('scale'))
    .option('--max-runs <count>', 'no more timed runs than this', count)
    .option('--growth', 'run our side at the size and at ten times it, and show how time and memory grew')
    .option('--timeout <seconds>', 'the longest that a contender may take for one step', positive, 1800)
    .option('--dir <folder>', 'where the data goes, and so which disk is measured', writableFolder, tmpdir())
    .optionsGroup('Results:')
    .option('--json', 'print JSON in place of the tables')
    .option('--save <file>', 'write that JSON to a file, after every scenario', outputFile)
    .option('--chart <file>', 'draw the ratios as SVG', outputFile)
    .option('--compare <file>', 'show how the ratios differ from those of a saved run', path)
    .option('--update <file>', 'put the tables between the marks of a Markdown page', outputFile)
    .addOption(
      new Option('--from <file>', 'report a saved run, and run nothing')
        .argParser(path)
        .conflicts([...choosing, ...sizing]),
    )
    .addHelpText('after', EXAMPLES)
    .exitOverride(({ exitCode }) => process.exit(exitCode && 2))
    .parse(args, { from: 'user' });
  const options = command.opts<Omit<Options, 'filters'>>();
  return { ...options, timeout: Math.min(options.timeout, LONGEST_TIMEOUT_SECONDS), filters: command.args };
}
