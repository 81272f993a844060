/** The RDF store's column families and header. The format is in docs/formats/rdf-store.md. */
import type { Database, Family, Snapshot } from '@moraine/kv';
import { checkFormatVersion } from '../../database.ts';

const FORMAT_VERSION = 1;
const NAMES = { ids: 'moraine.rdf.ids', terms: 'moraine.rdf.terms', quads: 'moraine.rdf.quads' };

export const HEADER_KEY = Buffer.of(0);
export const NO_VALUE = Buffer.alloc(0);

export interface RdfFamilies {
  /** From a term's text to its id, and back. */
  readonly ids: Family<string, string>;
  readonly terms: Family<string, string>;
  /** The indexes, the names of the graphs, and the header. */
  readonly quads: Family<Buffer, Buffer>;
}

/** How many quads there are in the default graph, and in all named ones. */
export interface Counts {
  default: number;
  named: number;
}

/** They are made by the first write, so that opening and reading a database never changes it. */
export async function createFamilies(db: Database): Promise<RdfFamilies> {
  return {
    ids: await db.openFamily(NAMES.ids, {}),
    terms: await db.openFamily(NAMES.terms, { bloomBitsPerKey: 0 }),
    quads: await db.openFamily(NAMES.quads, { keyEncoding: 'buffer', valueEncoding: 'buffer', bloomBitsPerKey: 0 }),
  };
}

export function existingFamilies(db: Database): RdfFamilies | undefined {
  if (!db.listFamilies().includes(NAMES.quads)) return undefined;
  return { ids: db.family(NAMES.ids), terms: db.family(NAMES.terms), quads: db.family(NAMES.quads) };
}

export function readCounts(families: RdfFamilies | undefined, snapshot?: Snapshot): Counts {
  const stored = families?.quads.getSync(HEADER_KEY, { snapshot });
  if (!stored) return { default: 0, named: 0 };
  const { version, ...counts } = JSON.parse(stored.toString());
  checkFormatVersion('the RDF store', version, FORMAT_VERSION);
  return counts;
}

export function encodeHeader(counts: Counts): Buffer {
  return Buffer.from(JSON.stringify({ version: FORMAT_VERSION, ...counts }));
}
