import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { temporaryFolder } from '../support/folders.ts';

export const ROOT = realpathSync(fileURLToPath(new URL('../..', import.meta.url)));

/** A user's shell: without what `npm run` adds, through which the checkout's own commands would be found. */
const SHELL = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(npm_|INIT_CWD$|NODE_PATH$)/.test(name))),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.endsWith('node_modules/.bin'))
    .join(delimiter),
};

/** Gives what the command printed, and rejects with all of its output if it fails. */
export function run(cwd, command, args, env = {}): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(command, args, { cwd, env: { ...SHELL, ...env }, timeout: 850_000 }, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
    );
  });
}

/** An empty project outside the checkout, with the files of programs/. */
export class Project {
  folder = realpathSync(temporaryFolder({ 'package.json': '{ "private": true, "type": "module" }' }));
  command = join(this.folder, 'node_modules/.bin/moraine');
  #logs = temporaryFolder();

  constructor() {
    cpSync(new URL('programs', import.meta.url), this.folder, { recursive: true });
  }

  install(args, env = {}) {
    const settings = { npm_config_logs_dir: this.#logs, npm_config_logs_max: '1000', npm_config_audit: 'false' };
    return run(this.folder, 'npm', ['install', '--prefer-offline', ...args], { ...settings, ...env });
  }

  node(...args) {
    return run(this.folder, process.execPath, args);
  }

  moraine(...args) {
    return run(this.folder, this.command, args);
  }

  /** Starts the server on a free port, and stops it once `use` is done with its address. */
  async serve(use: (url: string) => Promise<void>) {
    const child = spawn(this.command, ['serve', '--port', '0'], { cwd: this.folder, env: SHELL, timeout: 120_000 });
    const ended = once(child, 'close');
    try {
      let log = '';
      const url = await new Promise<string>((resolve, reject) => {
        child.stderr.on('data', (text) => {
          log += text;
          const address = log.match(/http:\/\/127\.0\.0\.1:\d+(?=\D)/);
          if (address) resolve(address[0]);
        });
        ended.then(() => reject(new Error(`the server ended: ${log}`)), reject);
      });
      await use(url);
    } finally {
      child.kill();
      await ended;
    }
  }

  /** As strict as a project can be, and with the packages' own declarations checked too. */
  typecheck(...files) {
    const flags = '--noEmit --strict --exactOptionalPropertyTypes --skipLibCheck false --module nodenext --lib es2023';
    return this.node(join(ROOT, 'node_modules/.bin/tsc'), ...flags.split(' '), ...files);
  }

  /** The paths of the addresses that npm asked for, from the registry or its cache of it. */
  registryRequests() {
    const log = readdirSync(this.#logs).map((name) => readFileSync(join(this.#logs, name), 'utf8'));
    const urls = [...log.join('\n').matchAll(/^\d+ http (?:fetch|cache) .*?(https?:\/\/\S+)/gm)];
    return urls.map(([, url]) => decodeURIComponent(new URL(url).pathname));
  }

  installedPackages() {
    const { packages } = JSON.parse(readFileSync(join(this.folder, 'package-lock.json'), 'utf8'));
    return Object.keys(packages).flatMap((path) => path.split('node_modules/').at(-1) || []);
  }
}
