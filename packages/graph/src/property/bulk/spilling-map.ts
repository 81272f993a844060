import { hash } from 'node:crypto';
import { type Database, open } from '@moraine/kv';
import { DistinctTexts } from './distinct-texts.ts';
import { Texts } from './texts.ts';
import type { Workspace } from './workspace.ts';

const LONGEST_KEY = 2048;

function shortKey(key: string): string {
  return key.length > LONGEST_KEY ? `#${hash('sha256', key, 'base64')}` : key;
}

/** What a bulk write has seen so far: in memory while that is little, and then in a database of its own. */
export class SpillingMap {
  readonly #workspace: Workspace;
  #keys = new DistinctTexts();
  #values = new Texts();
  #spilled: Database<string, string> | undefined;

  constructor(workspace: Workspace) {
    this.#workspace = workspace;
  }

  get(key: string): string | undefined {
    const index = this.#keys.indexOf(shortKey(key));
    return index >= 0 ? this.#values.text(index) : this.#spilled?.getSync(shortKey(key));
  }

  has(key: string): boolean {
    return this.#keys.indexOf(shortKey(key)) >= 0 || this.#spilled?.getSync(shortKey(key)) !== undefined;
  }

  /** A key keeps its first value. */
  add(key: string, value = ''): void {
    if (this.#keys.add(shortKey(key)) === this.#values.count) this.#values.add(value);
  }

  async spillIfFull(): Promise<void> {
    if (this.#keys.bytes + this.#values.bytes < this.#workspace.sizes.heldBytes) return;
    this.#spilled ??= await open(await this.#workspace.newPath());
    await this.#spilled.load(this.#entries());
    this.#keys = new DistinctTexts();
    this.#values = new Texts();
  }

  async close(): Promise<void> {
    await this.#spilled?.close();
  }

  *#entries(): Generator<[string, string]> {
    for (let index = 0; index < this.#keys.count; index++) yield [this.#keys.text(index), this.#values.text(index)];
  }
}
