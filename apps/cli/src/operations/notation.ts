// Keys and values as they are typed and printed.
import { isUtf8 } from 'node:buffer';
import { UsageError } from '../exit.ts';

export interface Notation {
  parse(text: string): unknown;
  /** What `--json` shows. */
  toJson(value: unknown): unknown;
  toText(value: unknown): string;
}

/** JSON has no bigints, bytes or sets, which msgpack and ordered keys do. */
export function jsonOf(value: unknown): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, name, converted) {
    const original = this[name];
    if (original instanceof Uint8Array) return { hex: Buffer.from(original).toString('hex') };
    return typeof original === 'bigint' ? `${original}` : original instanceof Set ? [...original] : converted;
  });
}

const asItIs = (value: unknown): unknown => value;
const hexOf = (value: unknown): string => (value as Buffer).toString('hex');

export const HEX: Notation = {
  parse(text) {
    if (/^([0-9a-f]{2})*$/i.test(text)) return Buffer.from(text, 'hex');
    throw new UsageError(`with --hex, ${JSON.stringify(text.slice(0, 80))} must be pairs of hexadecimal digits`);
  },
  toJson: hexOf,
  toText: hexOf,
};

/** Text where they are text. */
export const BYTES: Notation = {
  parse: (text) => Buffer.from(text),
  toJson: (value) => (isUtf8(value as Buffer) ? String(value) : value),
  toText: (value) => (isUtf8(value as Buffer) && !(value as Buffer).includes(0) ? String(value) : `0x${hexOf(value)}`),
};

export const JSON_TEXT: Notation = {
  parse(text) {
    try {
      return JSON.parse(text);
    } catch {
      const shown = JSON.stringify(text.slice(0, 80));
      throw new UsageError(`this family takes JSON, and ${shown} is not. A string needs its quotes: '"text"'`);
    }
  },
  toJson: asItIs,
  toText: jsonOf,
};
