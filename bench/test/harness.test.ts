import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from '@jest/globals';
import { SaxesParser } from 'saxes';
import { temporaryFolder } from '../../test/support/folders.ts';
import { plansFor } from '../dist/harness/plan.js';
import { comparison } from '../dist/harness/report/comparison.js';
import { readResults } from '../dist/harness/results.js';
import { SCENARIOS } from './toy-scenarios.js';

const TOY = fileURLToPath(new URL('toy-bench.js', import.meta.url));

function bench(cwd, ...args) {
  const env = { ...process.env, TOY_LOG: join(cwd, 'log'), TMPDIR: cwd };
  return new Promise((resolve) => {
    execFile(process.execPath, [TOY, ...args], { cwd, env }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout: stdout.replace(/ +/g, ' '), stderr }),
    );
  });
}

const read = (folder, name) => readFileSync(join(folder, name), 'utf8');

test('contenders take turns in processes of their own, and their figures reach every report', async () => {
  const marks = (name, between) => `<!-- bench: ${name} -->${between}<!-- /bench -->\n`;
  const cwd = temporaryFolder({ 'page.md': `top\n${marks('kv/turns', 'stale')}${marks('kv/other', 'kept')}` });
  const { code, stdout } = await bench(cwd, 'kv', '--save', 'run.json', '--chart', 'run.svg');
  expect([code, readdirSync(cwd)]).toEqual([0, ['log', 'page.md', 'run.json', 'run.svg']]);

  const log = read(cwd, 'log');
  const turn = (name, index) => [`${name} before`, `${name} run ${index}`, `${name} check`];
  expect(
    log
      .replace(/(run \d) \d+/g, '$1')
      .trim()
      .split('\n'),
  ).toEqual([
    ...[turn('ours', 0), turn('theirs', 0), turn('theirs', 1), turn('ours', 1), turn('ours', 2)].flat(),
    ...['ours close', 'theirs close'],
  ]);
  expect(new Set(log.match(/(?<=run \d )\d+/g)).size).toBe(2);

  expect(stdout).toContain('| ours | 100 | 3 | 0.01–0.04 | 5,000 | ±38% | 5 | 50 | 99 | 40 |');
  expect(stdout).toContain('p50 and p99 are of one thing.');
  expect(stdout).toContain('| ours: at least 6 × the best peer | 5 | **missed** |');
  expect(stdout).toContain('| get | 10,000 | 1,250 | 5,000 | 20,000 | 2 |');
  expect(stdout).toContain('| a<b\\|c | 2,500 | 5,000 | – | – | 0.5 |');
  const saved = readResults(join(cwd, 'run.json'));
  expect(saved.command).toBe('npm run bench -- kv --save run.json --chart run.svg');
  expect(saved.versions).toMatchObject({ 'Node.js': process.versions.node, RocksDB: expect.stringMatching(/^\d+\./) });
  expect(
    saved.scenarios.map(({ targets }) =>
      targets.map((one) => `${one.case} ${one.measured?.toPrecision(3) * 1 || '–'} ${one.result}`),
    ),
  ).toEqual([
    [' 5 met', ' 5 missed', ' 40 met'],
    ['get 2 met', 'a<b|c 0.5 missed', 'merge – not measured', 'get 0.5 missed', 'geometric mean 2 met'],
  ]);

  const words = [];
  const parser = new SaxesParser();
  parser.on('text', (text) => words.push(text));
  parser.write(read(cwd, 'run.svg')).close();
  expect(words.filter((word) => word.trim()).join(' ')).toContain('get 2× tree a<b|c 0.5× lsm');

  const again = await bench(cwd, '--from', 'run.json', '--update', 'page.md');
  expect([again.stdout, again.stderr]).toEqual([stdout, expect.stringContaining('no marks for: kv/cases, machine')]);
  expect(read(cwd, 'page.md')).toMatch(
    /^top\n<!-- bench: kv\/turns -->\n\n\| Contender.*met +\|\n\n<!-- \/bench -->\n.*kept/s,
  );
});

test('a peer that cannot run is absent, with the reason, and a command has its own peak memory', async () => {
  const { code, stdout } = await bench(temporaryFolder(), 'rdf', 'server/command', '--json');
  const [{ contenders, targets }, command] = JSON.parse(stdout).scenarios;
  expect([code, targets[0].result, ...contenders.map(({ absent }) => absent)]).toEqual([
    0,
    'not measured',
    undefined,
    'no compiler',
    'no-such-program is not installed',
    'its process ended with SIGKILL',
  ]);
  const { peakBytes, runs } = command.contenders[0].cases[''];
  expect(runs[0].items).toBe(1);
  if (process.platform === 'linux') expect(peakBytes).toBeGreaterThan(2e8);
  else expect(peakBytes).toBeUndefined();
});

test("our own failure and anyone's wrong answer fail the run, after the other scenarios", async () => {
  const cwd = temporaryFolder();
  const { code, stderr } = await bench(cwd, 'graph');
  expect([code, read(cwd, 'log'), ...stderr.match(/^error: .*/gm)]).toEqual([
    1,
    'closed\n',
    'error: graph/throws: "ours" failed: out of order',
    'error: graph/wrong: "theirs" answers wrongly: 7, not 8',
    'error: graph/differs: in run 1, "theirs" answers no, but "ours" answers yes',
  ]);
});

test('a contender that hangs is ended by the timeout, or by a signal, and leaves nothing', async () => {
  const cwd = temporaryFolder();
  const timedOut = bench(cwd, 'hangs', '--timeout', '0.3');
  const child = spawn(process.execPath, [TOY, 'hangs', '--dir', cwd]);
  child.stderr.on('data', (text) => text.includes('round') && child.kill());
  const [[code], { stderr }] = await Promise.all([once(child, 'close'), timedOut]);
  expect([code, stderr, readdirSync(cwd)]).toEqual([1, expect.stringContaining('it took more than 0.3 s'), []]);
});

test('--growth runs our side at two sizes, and marks what grows faster than its data', async () => {
  const { stdout } = await bench(temporaryFolder(), 'grows', '--growth');
  expect(stdout).toMatch(/^\| linear \| 10 \| 0.1 → 1 \| 10 \| [^*]*$/m);
  expect(stdout).toMatch(/^\| quadratic \| 10 \| 10 → 1,000 \| 100 \| .*grows faster/m);
  expect(stdout).not.toContain('theirs');
});

test('the options choose scenarios, contenders, sizes and runs', () => {
  const usual = { filters: [], case: [], only: [], without: [], scale: 1 };
  const chosen = (options, all = SCENARIOS) =>
    plansFor(all, { ...usual, ...options }).map(({ scenario, size, contenders }) =>
      [scenario.name, size, ...contenders.map(({ name, runs }) => `${name}×${runs}`)].join(' '),
    );
  expect(chosen({ filters: ['kv'], ours: true, scale: 0.5 })).toEqual(['kv/turns 50 ours×3', 'kv/cases 50 ours×1']);
  expect(chosen({ filters: ['turns'], without: ['OURS'], size: 7, maxRuns: 1 })).toEqual(['kv/turns 7 theirs×1']);
  const [turns, cases] = SCENARIOS;
  const contenders = [
    { name: 'many', runs: 9 },
    { name: 'slow', runs: 1, quickRuns: 0 },
  ];
  expect(
    chosen({ quick: true }, [
      { ...turns, contenders },
      { ...cases, quickSize: 0 },
    ]),
  ).toEqual(['kv/turns 2 many×3']);
  expect(() => chosen({ filters: ['kv', 'kw'] })).toThrow('no scenario matches "kw"; there are kv/turns, ');
  expect(() => chosen({ without: ['lmdb'] })).toThrow('--without "lmdb" matches no contender');
  expect(() => chosen({ filters: ['wrong'], ours: true })).toThrow('leave out all of graph/wrong');
});

test('a comparison is of ratios, and counts only what is beyond the spread', () => {
  const run = (ours, theirs, { spread = 0.02, cpu = 'one', size = 1 } = {}) => {
    const of = (name, role, rate) => ({ name, role, cases: rate ? { '': { rate, spread } } : {} });
    const contenders = [of('ours', undefined, ours), of('theirs', 'peer', theirs)];
    return { date: '', versions: {}, hardware: { cpu }, scenarios: [{ name: 'kv/a', unit: 'keys', size, contenders }] };
  };
  const before = run(400, 100);
  expect(comparison(before, run(200, 50, { cpu: 'slower' }))).toMatch(/ratio to theirs \| +4 \| +4 .*within noise/);
  expect(comparison(before, run(300, 100))).toMatch(/-25% .*worse/);
  expect(comparison(before, run(500, 100))).toMatch(/\+25% .*better/);
  expect(comparison(before, run(300, 100, { spread: 0.2 }))).toContain('within noise');
  expect(comparison(before, run(800))).toMatch(/keys\/s .*better/);
  expect(comparison(before, run(800, undefined, { cpu: 'faster' }))).toContain('no ratio in common');
  expect(comparison(before, run(400, 100, { size: 2 }))).toContain('its size was 1, and is 2');
});

test('a saved run is read as a shell leaves it, and any other file is refused by name', () => {
  const path = join(temporaryFolder(), 'run.json');
  const reading = (content) => {
    writeFileSync(path, content);
    return readResults(path);
  };
  const hardware = { cpu: 'é', cores: 1, memoryBytes: 1, system: '' };
  const run = { format: 'moraine-bench', version: 1, date: '', command: '', hardware, versions: {}, scenarios: [] };
  const printed = `\r\n> moraine@0.1.0 bench\r\n> node main.js\r\n\r\n${JSON.stringify(run)}`;
  expect(reading(Buffer.from(`\ufeff${printed}`, 'utf16le'))).toEqual(run);
  expect(() => reading('{')).toThrow(`cannot read the saved run ${path}`);
  expect(() => reading('null')).toThrow('is not a saved run');
  expect(() => reading(JSON.stringify({ ...run, version: 2 }))).toThrow('has format version 2');
  expect(() => reading(JSON.stringify({ ...run, scenarios: [{}] }))).toThrow('damaged at scenarios.0.name');
});

test('a mistake in the command is named before anything runs', async () => {
  const cwd = temporaryFolder();
  const ends = await Promise.all([bench(cwd, '--save', 'no/run.json'), bench(cwd, '--compare', 'none.json')]);
  expect(ends).toEqual([
    { code: 2, stdout: '', stderr: expect.stringContaining('is not a folder') },
    { code: 2, stdout: '', stderr: expect.stringContaining('cannot read the saved run') },
  ]);
});
