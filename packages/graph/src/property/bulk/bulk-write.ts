import type { Family } from '@moraine/kv';
import { ingestAndMerge, SortedKeyWriter, type StoredEntry } from '@moraine/kv/internal';
import { type Abortable, pause } from '../limits.ts';
import type { Edge } from '../model/elements.ts';
import { Editor } from '../storage/editor.ts';
import type { GraphStorage } from '../storage/graph-storage.ts';
import { familyOf, type GraphFamilies, type KeyChange, type KeySink } from '../storage/keyspace.ts';
import { ChangeSpool } from './change-spool.ts';
import { KeyRun } from './key-run.ts';
import { LinkRun } from './link-run.ts';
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
  readonly #runs = new Map<number, KeyRun>();
  /** By the value that their keys get. */
  readonly #links = new Map<'' | undefined, LinkRun>();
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
    const tag = key.charCodeAt(0);
    let run = this.#runs.get(tag);
    if (!run) {
      run = new KeyRun();
      this.#runs.set(tag, run);
    }
    run.add(key, value);
  }

  setLinks(edge: Edge, value: '' | undefined): void {
    if (!this.#links.has(value)) this.#links.set(value, new LinkRun());
    (this.#links.get(value) as LinkRun).add(edge);
  }

  /** Whether an edge that was added since the last spill has this end. */
  hasLinked(vertex: string): boolean {
    return this.#links.get('')?.hasVertex(vertex) ?? false;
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
    return [...this.#runs.values(), ...this.#links.values()].reduce((sum, run) => sum + run[measure], 0);
  }

  /** Empties the runs. Each list of changes ascends, and is for one family. */
  #takeSorted(families: GraphFamilies): [Family, Iterable<StoredEntry>][] {
    const lists: [Family, Iterable<StoredEntry>][] = [];
    for (const [tag, run] of this.#runs) lists.push([familyOf(families, String.fromCharCode(tag)), run.sorted()]);
    for (const [value, run] of this.#links)
      for (const keys of run.sorted(value === undefined)) lists.push([families.indexes, keys]);
    this.#runs.clear();
    this.#links.clear();
    return lists;
  }

  async #spill(): Promise<void> {
    for (const [family, changes] of this.#takeSorted(await this.#storage.families())) {
      const path = await this.#workspace.newPath();
      const writer = new SortedKeyWriter(family, path);
      try {
        await writer.addEntries(changes);
        await writer.finish();
      } finally {
        await writer.close();
      }
      this.#files.set(family, [...(this.#files.get(family) ?? []), path]);
      await pause(this.#options.signal);
    }
    this.#spills++;
  }

  async #commit(): Promise<void> {
    const { sizes, signal, sync } = this.#options;
    this.editor.settle();
    signal?.throwIfAborted();
    if (this.#spills > 0 || this.#total('count') >= sizes.ingestFrom) return this.#commitFiles();
    if (this.#runs.size === 0) return;
    const changes = this.#takeSorted(await this.#storage.families()).flatMap(([, list]) => Array.from(list, changeOf));
    await (await this.#storage.batchOf(changes)).write({ sync });
    this.#storage.noteCommit();
  }

  async #commitFiles(): Promise<void> {
    const { db } = this.#storage;
    if (this.#runs.size > 0) await this.#spill();
    // Ingested files survive a power cut, so the older writes that they build on must too.
    await Promise.all(Object.values(await this.#storage.families()).map((family) => family.flush()));
    const ingest = async (): Promise<void> => {
      this.#options.signal?.throwIfAborted();
      await db.ingestAcross([...this.#files], { move: true });
      this.#storage.noteCommit();
    };
    // Several runs overlap, and every read would pay for that.
    await (this.#spills > 1 ? ingestAndMerge(db, [...this.#files.keys()], ingest) : ingest());
  }
}

function changeOf({ bytes, start, keyEnd, valueEnd }: StoredEntry): KeyChange {
  return [bytes.toString('utf8', start, keyEnd), valueEnd < 0 ? undefined : bytes.toString('utf8', keyEnd, valueEnd)];
}
