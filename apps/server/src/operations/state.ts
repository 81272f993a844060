/** What the server itself stores. The format is in docs/formats/server.md. */
import { randomBytes } from 'node:crypto';
import { checkFormatVersion } from '@moraine/graph/internal';
import type { Database, Family } from '@moraine/kv';
import type { RegisteredQuery } from '@moraine/stream';

const FAMILY = 'moraine.server';
const FORMAT_VERSION = 1;

type StateFamily = Family<readonly string[], unknown>;

export class ServerState {
  /** Names this database to others, such as a broker. */
  readonly id: string;
  readonly #family: StateFamily;

  private constructor(family: StateFamily, id: string) {
    this.#family = family;
    this.id = id;
  }

  static async open(db: Database): Promise<ServerState> {
    const family = (await db.openFamily(FAMILY, { keyEncoding: 'ordered', valueEncoding: 'msgpack' })) as StateFamily;
    const stored = (await family.get(['header'])) as { version: number; id: string } | undefined;
    const header = stored ?? { version: FORMAT_VERSION, id: randomBytes(7).toString('hex') };
    checkFormatVersion("the server's state", header.version, FORMAT_VERSION);
    if (!stored) await family.put(['header'], header);
    return new ServerState(family, header.id);
  }

  /** The last report that the broker has acknowledged. An earlier query of the same id does not count. */
  publishedOf({ id, registeredAt }: RegisteredQuery): number | undefined {
    const stored = this.#family.getSync(['published', id]) as { registeredAt: number; sequence: number } | undefined;
    return stored?.registeredAt === registeredAt ? stored.sequence : undefined;
  }

  notePublished({ id, registeredAt }: RegisteredQuery, sequence: number): Promise<void> {
    return this.#family.put(['published', id], { registeredAt, sequence });
  }

  /** Throws unless both the log and a table file can be written. */
  async probe(): Promise<void> {
    await this.#family.put(['probe'], Date.now());
    await this.#family.flush();
  }
}
