import { readFile, writeFile } from 'node:fs/promises';
import type { GraphChange, Kind } from '../model/elements.ts';
import { decodeRecord, encodeRecord } from '../storage/layout.ts';
import type { Workspace } from './workspace.ts';

const CHANGES_PER_FILE = 8192;

type Spooled = [action: GraphChange['action'], kind: Kind, id: string, record: string];

/** Keeps a bulk write's changes on disk until it has committed, and subscribers may hear of them. */
export class ChangeSpool {
  readonly #workspace: Workspace;
  readonly #paths: string[] = [];
  readonly #held: Spooled[] = [];

  constructor(workspace: Workspace) {
    this.#workspace = workspace;
  }

  add({ action, kind, element }: GraphChange): void {
    this.#held.push([action, kind, element.id, encodeRecord(element)]);
  }

  async spillIfFull(): Promise<void> {
    if (this.#held.length < Math.min(CHANGES_PER_FILE, this.#workspace.sizes.ingestFrom)) return;
    const path = await this.#workspace.newPath();
    await writeFile(path, JSON.stringify(this.#held.splice(0)));
    this.#paths.push(path);
  }

  async *batches(): AsyncGenerator<GraphChange[]> {
    for (const path of this.#paths) yield JSON.parse(await readFile(path, 'utf8')).map(changeOf);
    yield this.#held.map(changeOf);
  }
}

function changeOf([action, kind, id, record]: Spooled): GraphChange {
  return { action, kind, element: decodeRecord(kind, id, record) } as GraphChange;
}
