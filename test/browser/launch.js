// Starts the real server and a browser, for the tests and for the screenshot.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const MORAINE = join(import.meta.dirname, '../../apps/cli/bin/moraine.js');

export function launchChromium() {
  const executablePath = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync);
  if (!executablePath) throw new Error('There is no chromium on PATH. On Debian: apt-get install chromium');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

/** Runs `moraine ARGS` until it has printed its address. */
export async function startServer(args) {
  const child = spawn(process.execPath, [MORAINE, ...args], {
    stdio: ['ignore', 'ignore', 'pipe'],
    timeout: 300_000,
  });
  const ended = once(child, 'close');
  let printed = '';
  const url = await new Promise((resolve, reject) => {
    child.stderr.setEncoding('utf8').on('data', (text) => {
      printed += text;
      const address = /http:\/\/127\.0\.0\.1:\d+(?=\D)/.exec(printed);
      if (address) resolve(address[0]);
    });
    ended.then(() => reject(new Error(`The server ended at once:\n${printed}`)));
  });
  const stop = async (signal = 'SIGTERM') => {
    child.kill(signal);
    await ended;
  };
  return { url, stop };
}
