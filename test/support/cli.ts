import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

export const MORAINE = fileURLToPath(new URL('../../apps/cli/bin/moraine.js', import.meta.url));

/** Starts the command. `output` fills as it runs, and `ended` gives the whole outcome. */
export function startMoraine(args, { cwd, nodeFlags = [] }: { cwd?: string; nodeFlags?: string[] } = {}) {
  const child = spawn(process.execPath, [...nodeFlags, MORAINE, ...args], {
    cwd,
    timeout: 55_000,
    killSignal: 'SIGKILL',
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  child.stdin.on('error', () => {});
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  const untilPrinted = async (text) => {
    while (!output.stdout.includes(text)) await once(child.stdout, 'data');
  };
  return { child, ended, untilPrinted };
}

export function moraine(args, { input = '', ...options }: { input?: string; cwd?: string; nodeFlags?: string[] } = {}) {
  const { child, ended } = startMoraine(args, options);
  child.stdin.end(input);
  return ended;
}

export function parseLines(ndjson) {
  return ndjson
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}
