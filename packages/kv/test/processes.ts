import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { expect } from '@jest/globals';
import { afterThisTest } from './support.ts';

/** Starts one of test/programs, which use the built package. */
export function start(program, args = [], env = {}) {
  const path = fileURLToPath(new URL(`programs/${program}.js`, import.meta.url));
  const child = spawn(process.execPath, ['--expose-gc', path, ...args.map(String)], {
    env: { ...process.env, ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].on('data', (data) => {
      output[stream] += data;
    });
  }
  const ended = once(child, 'close').then(([code, signal]) => ({ code, signal, ...output }));
  const kill = () => {
    child.kill('SIGKILL');
    return ended;
  };
  afterThisTest(kill);
  return { output, ended, kill };
}

/** Runs a program to its end, which must be clean, and returns what it printed. */
export async function run(program, args = [], env = {}) {
  const { stdout, ...end } = await start(program, args, env).ended;
  expect(end).toEqual({ code: 0, signal: null, stderr: '' });
  return stdout.trim();
}
