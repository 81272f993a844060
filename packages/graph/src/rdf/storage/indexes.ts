import { Shape } from '@moraine/sparql';
import type { Counts } from './families.ts';

/** A key is the tag, then the quad's ids in the index's order, each as four bytes, big-endian. */
export interface Index {
  readonly tag: number;
  /** Positions: 0 subject, 1 predicate, 2 object, 3 graph. */
  readonly order: readonly number[];
  readonly keyLength: number;
}

function index(tag: number, letters: string): Index {
  return { tag, order: [...letters].map((letter) => 'SPOG'.indexOf(letter)), keyLength: 1 + 4 * letters.length };
}

/** Between them they make every pattern a prefix scan. The default graph needs only three, and shorter keys. */
const OF_DEFAULT = [index(1, 'SPO'), index(2, 'POS'), index(3, 'OSP')];
const GRAPH_FIRST = [index(4, 'GSPO'), index(5, 'GPOS'), index(6, 'GOSP')];
const GRAPH_LAST = [index(7, 'SPOG'), index(8, 'POSG'), index(9, 'OSPG')];
/** The names of the graphs that exist, empty ones too. */
export const GRAPH_NAMES = index(10, 'G');

export type Part = keyof Counts;
export const INDEXES: Record<Part, readonly Index[]> = { default: OF_DEFAULT, named: [...GRAPH_FIRST, ...GRAPH_LAST] };

export interface Access {
  readonly index: Index;
  /** The positions that the shape gives, in the order of the key. */
  readonly given: readonly number[];
  readonly part: Part;
}

const ACCESS_BY_SHAPE = Array.from({ length: 2 * Shape.ANY_NAMED }, (_, shape): Access => {
  const positions = [0, 1, 2, 3].filter((position) => shape & (1 << position));
  const part = shape & (Shape.GRAPH | Shape.ANY_NAMED) ? 'named' : 'default';
  const fits = ({ order }: Index): boolean => positions.every((position) => order.indexOf(position) < positions.length);
  const chosen = INDEXES[part].find(fits) as Index;
  return { index: chosen, given: chosen.order.slice(0, positions.length), part };
});

export function accessFor(shape: number): Access {
  return ACCESS_BY_SHAPE[shape];
}

/** Writes the key, or with fewer `positions` the prefix, of the quad at `cells[base]`. */
export function writeKey(
  tag: number,
  positions: readonly number[],
  cells: Int32Array,
  base: number,
  key: Buffer,
  offset = 0,
): Buffer {
  key[offset] = tag;
  for (let i = 0, at = offset + 1; i < positions.length; i++, at += 4) {
    const id = cells[base + positions[i]];
    key[at] = id >>> 24;
    key[at + 1] = id >>> 16;
    key[at + 2] = id >>> 8;
    key[at + 3] = id;
  }
  return key;
}

export function graphNameKey(graph: number): Buffer {
  return writeKey(GRAPH_NAMES.tag, [0], Int32Array.of(graph), 0, Buffer.alloc(GRAPH_NAMES.keyLength));
}
