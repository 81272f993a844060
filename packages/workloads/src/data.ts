/** Records have numbers. Their keys and values are made as they are needed, so the data takes no memory. */
import { seeded } from './random.ts';

export const KEY_BYTES = 16;
export const VALUE_BYTES = 100;

const DIGITS = 9;
const key = Buffer.alloc(KEY_BYTES, '0');

/** In decimal digits, so keys sort as their numbers do. */
export function keyOf(record: number): string {
  for (let place = KEY_BYTES - 1, rest = record; place >= KEY_BYTES - DIGITS; place--, rest = (rest / 10) | 0)
    key[place] = 0x30 + (rest % 10);
  return key.toString('latin1');
}

const DISTINCT_VALUES = 1021;
const values: string[] = [];

function makeValues(): void {
  const random = seeded('values');
  while (values.length < DISTINCT_VALUES)
    values.push(Buffer.from(Array.from({ length: (VALUE_BYTES * 3) / 4 }, () => random(256))).toString('base64'));
}

/** A filled database has version 0 of each. */
export function valueFor(record: number, version = 0): string {
  if (values.length === 0) makeValues();
  return values[(record + version) % DISTINCT_VALUES];
}

/** Stands for all that was read, in its order. It looks at the length and the ends of each text, to stay quick. */
export class Digest {
  count = 0;
  #hash = 0;

  add(text: string | undefined): void {
    if (text === undefined) throw new Error('a key that was written is missing');
    const sample = (text.length << 16) ^ (text.charCodeAt(0) << 8) ^ text.charCodeAt(text.length - 1);
    this.#hash = (Math.imul(this.#hash, 31) + sample) | 0;
    this.count++;
  }

  readonly addEntry = (key: string, value: string): void => {
    this.add(key);
    this.add(value);
  };

  toString(): string {
    return `${this.count} texts with the digest ${(this.#hash >>> 0).toString(16)}`;
  }
}
