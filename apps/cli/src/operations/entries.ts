import { isUtf8 } from 'node:buffer';
import { type Database, type Family, open } from '@moraine/kv';
import { bytesOf, settingsOf } from '@moraine/kv/internal';
import { openExisting, openForReading } from '../databases.ts';
import { csvLine } from '../output/csv.ts';
import { print, printAll } from '../output/print.ts';
import { readAtMost } from '../read-at-most.ts';
import { watchForInterruption } from '../terminal/interruption.ts';
import { printable } from '../terminal/messages.ts';
import { layerOf } from './layers.ts';
import { BYTES, HEX, JSON_TEXT, jsonOf, type Notation } from './notation.ts';
import type { JsonFlag } from './outcome.ts';

/** The largest value, in hexadecimal. */
const MOST_INPUT_BYTES = 2 * 256 * 2 ** 20;

interface Flags extends JsonFlag {
  family: string;
  hex?: boolean;
}

interface ScanFlags extends Flags {
  prefix?: string;
  from?: string;
  to?: string;
  reverse?: boolean;
  limit?: number;
  keysOnly?: boolean;
  csv?: boolean;
}

interface View {
  family: Family;
  keys: Notation;
  values: Notation;
}

/** Text is read as bytes, so that what is not UTF-8 shows as it is. So is the work of a codec, which we lack. */
function viewOf(db: Database, { family: name, hex }: Flags): View {
  const { keyEncoding = 'utf8', valueEncoding = 'utf8', merge } = settingsOf(db.family(name));
  const isJson = (encoding: unknown): boolean => !hex && ['json', 'msgpack', 'ordered'].includes(encoding as string);
  const keys = isJson(keyEncoding);
  const values = isJson(valueEncoding) || (!hex && typeof merge === 'string' && merge !== 'append');
  const bytes = hex ? HEX : BYTES;
  const family = bytesOf(db.family(name), { keys: !keys, values: !values });
  return { family, keys: keys ? JSON_TEXT : bytes, values: values ? JSON_TEXT : bytes };
}

function refuseLayer({ family }: Flags): void {
  const layer = layerOf(family);
  if (layer) throw new Error(`Family "${family}" belongs to the ${layer}, which a change by hand would damage`);
}

/** Bytes that the family's own encoding cannot read would fail in the application later. */
function checkReadable(db: Database, flags: Flags, key: unknown, value: unknown): void {
  const { keyEncoding = 'utf8', valueEncoding = 'utf8', merge } = settingsOf(db.family(flags.family));
  const fits = (encoding: unknown, bytes: unknown): boolean =>
    !Buffer.isBuffer(bytes) ||
    encoding === 'buffer' ||
    (encoding === 'utf8' ? isUtf8(bytes) : typeof encoding === 'object' && !!flags.hex);
  if (
    !fits(keyEncoding, key) ||
    !fits(typeof merge === 'string' && merge !== 'append' ? 'json' : valueEncoding, value)
  ) {
    const remedy = 'Use --hex for a codec or for bytes, and plain text or JSON for the rest.';
    throw new Error(`The encodings of family "${flags.family}" could not read this back. ${remedy}`);
  }
}

export async function get(path: string, text: string, flags: Flags): Promise<void> {
  const signal = watchForInterruption();
  await using db = await openForReading(path);
  const { family, keys, values } = viewOf(db, flags);
  const key = keys.parse(text);
  const value = await family.get(key);
  if (value === undefined) throw new Error(`Family "${family.name}" has no key ${JSON.stringify(text)}`);
  if (flags.json) return await print(`${jsonOf({ key: keys.toJson(key), value: values.toJson(value) })}\n`, signal);
  const shown = values.toText(value);
  await print(`${process.stdout.isTTY ? shown.split('\n').map(printable).join('\n') : shown}\n`, signal);
}

export async function put(
  path: string,
  keyText: string,
  given: string,
  flags: Flags & { ttl?: number },
): Promise<void> {
  refuseLayer(flags);
  const input = given === '-' ? await readAtMost(process.stdin, MOST_INPUT_BYTES) : Buffer.from(given);
  if (!input) throw new Error('Standard input is too long for a value');
  // A new database has only the default family, and no TTL.
  const mayCreate = flags.family === 'default' && flags.ttl === undefined && !flags.hex;
  await using db = await (mayCreate ? open(path) : openExisting(path));
  const { family, keys, values } = viewOf(db, flags);
  const key = keys.parse(keyText);
  const value = values === BYTES ? input : values.parse(input.toString().trim());
  checkReadable(db, flags, key, value);
  await family.put(key, value, { sync: true, ttl: flags.ttl });
  if (flags.json) await print(`${jsonOf({ key: keys.toJson(key), written: true })}\n`, watchForInterruption());
}

export async function deleteOne(path: string, text: string, flags: Flags): Promise<void> {
  refuseLayer(flags);
  await using db = await openExisting(path);
  const { family, keys } = viewOf(db, flags);
  const key = keys.parse(text);
  const existed = await family.has(key);
  await family.delete(key, { sync: true });
  if (flags.json) await print(`${jsonOf({ key: keys.toJson(key), existed })}\n`, watchForInterruption());
}

async function* linesOf({ family, keys, values }: View, flags: ScanFlags): AsyncGenerator<string> {
  const [prefix, gte, lt] = [flags.prefix, flags.from, flags.to].map((text) =>
    text === undefined ? text : keys.parse(text),
  );
  const range = { prefix, gte, lt, reverse: flags.reverse, limit: flags.limit, fillCache: false };
  await using items = flags.keysOnly ? family.keys(range) : family.entries(range);
  const lineOf = (key: unknown, ...value: unknown[]): string => {
    if (flags.json) return jsonOf({ key: keys.toJson(key), value: value.map(values.toJson)[0] });
    const texts = [keys.toText(key), ...value.map(values.toText)];
    if (!flags.csv) return texts.map(printable).join('\t');
    return csvLine(
      [key, ...value].map((item, at) => ({ text: texts[at], isNumber: typeof item === 'number' })),
      '',
    );
  };
  if (flags.csv) yield flags.keysOnly ? 'key\n' : 'key,value\n';
  for (let some = await items.nextMany(); some.length > 0; some = await items.nextMany()) {
    yield some.map((item) => `${flags.keysOnly ? lineOf(item) : lineOf(item[0], item[1])}\n`).join('');
  }
}

export async function scan(path: string, flags: ScanFlags): Promise<void> {
  const signal = watchForInterruption();
  await using db = await openForReading(path);
  await printAll(linesOf(viewOf(db, flags), flags), signal);
}
