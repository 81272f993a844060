/** Peers are loaded by name when they are needed, so that a missing one is absent and breaks no build. */
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Mode } from '../../harness/scenario.ts';

const CACHE = fileURLToPath(new URL('../../../../node_modules/.cache/moraine-bench/', import.meta.url));

export const requireInstalled: <Exports>(name: string) => Exports = createRequire(import.meta.url);

/** A package that is too large to come with `npm install`, or that would compile RocksDB where it has no binary. */
export class FetchedPackage<Exports> {
  readonly #name: string;
  readonly #version: string;
  readonly #folder: string;
  #hasTried = false;

  constructor(name: string, version: string) {
    this.#name = name;
    this.#version = version;
    this.#folder = join(CACHE, `${name.replace('/', '-')}-${version}`);
  }

  install({ quick }: Mode): void {
    const finished = join(this.#folder, 'package-lock.json');
    if (existsSync(finished)) return;
    if (quick) throw new Error('it is fetched by the first run without --quick');
    if (!this.#hasTried) this.#fetch();
    if (!existsSync(finished)) throw new Error('npm could not fetch it');
  }

  require(): Exports {
    return createRequire(join(this.#folder, 'package.json'))(this.#name);
  }

  #fetch(): void {
    this.#hasTried = true;
    console.error(`fetching ${this.#name}, once …`);
    mkdirSync(this.#folder, { recursive: true });
    const manifest = { private: true, dependencies: { [this.#name]: this.#version } };
    writeFileSync(join(this.#folder, 'package.json'), JSON.stringify(manifest));
    const flags = ['--ignore-scripts', '--package-lock', '--no-audit', '--no-fund'];
    spawnSync('npm', ['install', '--prefix', this.#folder, ...flags], { stdio: ['ignore', 'ignore', 'inherit'] });
  }
}
