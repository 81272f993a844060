import type { Family } from '@moraine/kv';
import { type Abortable, pause } from '../limits.ts';
import { Editor } from '../storage/editor.ts';
import type { GraphStorage } from '../storage/graph-storage.ts';
import { familyOf, type KeySink } from '../storage/keyspace.ts';
import { ChangeSpool } from './change-spool.ts';
import { KeyRun } from './key-run.ts';
import { SpillingMap } from './spilling-map.ts';
import { type BulkSizes, Workspace } from './workspace.ts';

export interface BulkOptions extends Abortable {
  sizes: BulkSizes;
  sync?: boolean;
}

/**
 * A write of any size in bounded memory. Its keys are sorted into table files, which are ingested in one step, so the
 * graph has all of them or none. Its editor sees the graph as it was before, and must change no key twice.
 */
export class BulkWrite implements KeySink {
  readonly editor: Editor;
  readonly #storage: GraphStorage;
  readonly #options: BulkOptions;
  readonly #workspace: Workspace;
  readonly #spool: ChangeSpool;
  readonly #maps: SpillingMap[] = [];
  /** By the first character of their keys. */
  readonly #runs = new Map<string, KeyRun>();
  readonly #files = new Map<Family, string[]>();
  #spills = 0;

  private constructor(storage: GraphStorage, options: BulkOptions, isHeard: boolean) {
    this.#storage = storage;
    this.#options = options;
    this.#workspace = new Workspace(storage.db.path, options.sizes);
    this.#spool = new ChangeSpool(this.#workspace);
    this.editor = new Editor(storage.latest(), this, isHeard ? (change) => this.#spool.add(change) : undefined);
  }

  /** Call it in turn. What `body` changes is committed if it resolves. */
  static async run<Result>(
    storage: GraphStorage,
    options: BulkOptions,
    body: (bulk: BulkWrite) => Promise<Result>,
  ): Promise<Result> {
    const audience = storage.audience();
    const bulk = new BulkWrite(storage, options, !audience.isEmpty);
    try {
      const result = await body(bulk);
      await bulk.#commit();
      await audience.tell(bulk.#spool.batches());
      return result;
    } finally {
      for (const map of bulk.#maps) await map.close();
      await bulk.#workspace.remove();
    }
  }

  set(key: string, value: string | undefined): void {
    const tag = key[0];
    if (!this.#runs.has(tag)) this.#runs.set(tag, new KeyRun());
    (this.#runs.get(tag) as KeyRun).add(key, value);
  }

  newMap(): SpillingMap {
    const map = new SpillingMap(this.#workspace);
    this.#maps.push(map);
    return map;
  }

  /** Await it after every chunk of edits. */
  async makeRoom(): Promise<void> {
    if (this.#total('bytes') >= this.#options.sizes.runBytes) await this.#spill();
    for (const holder of [this.#spool, ...this.#maps]) await holder.spillIfFull();
    await pause(this.#options.signal);
  }

  #total(measure: 'bytes' | 'count'): number {
    return [...this.#runs.values()].reduce((sum, run) => sum + run[measure], 0);
  }

  async #spill(): Promise<void> {
    const families = await this.#storage.families();
    for (const [tag, run] of this.#runs) {
      if (run.count === 0) continue;
      const family = familyOf(families, tag);
      const { path } = await family.writeSortedFile(await this.#workspace.newPath(), run.sorted());
      this.#files.set(family, [...(this.#files.get(family) ?? []), path]);
      run.clear();
    }
    this.#spills++;
  }

  async #commit(): Promise<void> {
    const { sizes, signal, sync } = this.#options;
    this.editor.settle();
    signal?.throwIfAborted();
    if (this.#spills === 0 && this.#total('count') < sizes.ingestFrom) {
      const changes = [...this.#runs.values()].flatMap((run) => [...run.sorted()]);
      if (changes.length === 0) return;
      await (await this.#storage.batchOf(changes)).write({ sync });
    } else {
      await this.#spill();
      // Ingested files survive a power cut, so the older writes that they build on must too.
      await Promise.all(Object.values(await this.#storage.families()).map((family) => family.flush()));
      signal?.throwIfAborted();
      await this.#storage.db.ingestAcross([...this.#files], { move: true });
    }
    this.#storage.noteCommit();
    // Several runs overlap, and every read would pay for that. The commit stands even if merging them fails.
    if (this.#spills > 1) await Promise.allSettled([...this.#files.keys()].map((family) => family.compact()));
  }
}
