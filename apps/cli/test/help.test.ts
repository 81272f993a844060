import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from '@jest/globals';

/** Stands in for the parsing of arguments, so that one process gives the help of every command. */
const WALK = `
  import { Command } from 'commander';
  function* walk(command, path) {
    let help = '';
    command.configureOutput({ writeOut: (text) => { help += text; } }).outputHelp();
    yield { path, help, flags: command.options.flatMap(({ short, long }) => [short, long]) };
    for (const inner of command.commands) yield* walk(inner, path + ' ' + inner.name());
  }
  Command.prototype.parseAsync = function () { console.log(JSON.stringify([...walk(this, 'moraine')])); };
  await import('./dist/main.js');`;

const cwd = fileURLToPath(new URL('..', import.meta.url));
const commands = JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', WALK], { cwd }).toString());

test('the walk reaches subcommands', () => {
  expect(commands.map(({ path }) => path)).toEqual(expect.arrayContaining(['moraine run', 'moraine backup restore']));
});

test.each(commands)('$path --help has an example, with flags that exist', ({ path, help }) => {
  const examples = (help.split(/^Examples?:$/m)[1] ?? '').split('\n').filter((line) => line.includes(path));
  expect(examples).not.toEqual([]);
  for (const example of examples) {
    const used = example.slice(example.indexOf(path));
    const { flags } = commands.findLast((command) => `${used} `.startsWith(`${command.path} `));
    expect([...flags, '--help']).toEqual(
      expect.arrayContaining(used.split(/[|&#]/)[0].match(/(?<= )--?[a-z][\w-]*/g) ?? []),
    );
  }
});
