import type { Database } from '@moraine/kv';
import { compareStrings } from '@moraine/sparql';
import { checkRoomFor, NEXT_ID_KEY } from '../storage/dictionary.ts';
import type { Tables } from '../storage/rdf-storage.ts';
import { decodeId, encodeId, inlineId, keyOfText } from '../storage/term-ids.ts';
import type { Workspace } from './workspace.ts';

const ENTRY_BYTES = 100;
const SURROGATE = /[\ud800-\udfff]/;

/**
 * Gives a load's terms their ids. New terms are stored as the load goes, which is what bounds its memory;
 * they are of no consequence until a quad names them, and a second attempt finds them again.
 */
export class TermLoader {
  readonly #db: Database;
  readonly #tables: Tables;
  readonly #workspace: Workspace;
  #known = new Map<string, number>();
  #knownBytes = 0;
  /** The terms from `#firstNewId` on. */
  #newTexts: string[] = [];
  #firstNewId: number;

  constructor(db: Database, tables: Tables, workspace: Workspace) {
    this.#db = db;
    this.#tables = tables;
    this.#workspace = workspace;
    this.#firstNewId = tables.dictionary.nextId;
  }

  /** The empty text of the default graph gets 0. */
  async idsOf(texts: readonly string[]): Promise<Int32Array> {
    if (this.#knownBytes > this.#workspace.sizes.termBytes) await this.store();
    const ids = new Int32Array(texts.length);
    const unknown: number[] = [];
    for (let i = 0; i < texts.length; i++) {
      if (texts[i] === '') continue;
      ids[i] = inlineId(texts[i]) || (this.#known.get(texts[i]) ?? 0);
      if (ids[i] === 0) unknown.push(i);
    }
    const stored =
      this.#firstNewId > 1 ? await this.#tables.families.ids.getMany(unknown.map((i) => keyOfText(texts[i]))) : [];
    for (const [which, i] of unknown.entries()) {
      // A batch may list a term twice.
      ids[i] =
        this.#known.get(texts[i]) ?? (decodeId(stored[which]) || this.#firstNewId + this.#newTexts.push(texts[i]) - 1);
      this.#known.set(texts[i], ids[i]);
      this.#knownBytes += ENTRY_BYTES + texts[i].length;
    }
    return ids;
  }

  async store(): Promise<void> {
    const [texts, firstId] = [this.#newTexts, this.#firstNewId];
    const nextId = firstId + texts.length;
    checkRoomFor(nextId);
    [this.#known, this.#knownBytes, this.#newTexts, this.#firstNewId] = [new Map(), 0, [], nextId];
    if (texts.length === 0) return;

    const keys = texts.map(keyOfText);
    // Stored keys sort by code point, and JavaScript's quicker order differs from that only among surrogates.
    const compare = keys.some((key) => SURROGATE.test(key))
      ? compareStrings
      : (a: string, b: string) => (a < b ? -1 : 1);
    const byKey = keys.map((_, i) => i).sort((a, b) => compare(keys[a], keys[b]));
    function* idEntries(): Generator<[string, string]> {
      for (const i of byKey) yield [keys[i], encodeId(firstId + i)];
    }
    function* termEntries(): Generator<[string, string]> {
      for (let i = 0; i < texts.length; i++) yield [encodeId(firstId + i), texts[i]];
    }
    const { ids, terms } = this.#tables.families;
    const workspace = this.#workspace;
    const idFile = await ids.writeSortedFile(workspace.newPath(), idEntries());
    const termFile = await terms.writeSortedFile(workspace.newPath(), termEntries());
    // In a file of its own, or every file of terms would overlap all the others.
    const nextIdFile = await terms.writeSortedFile(workspace.newPath(), [[NEXT_ID_KEY, encodeId(nextId)]]);
    await this.#db.ingestAcross(
      [
        [ids, [idFile.path]],
        [terms, [nextIdFile.path, termFile.path]],
      ],
      { move: true },
    );
  }
}
