/** A block's terms, each as what it does not share with an earlier one. The format is in docs/formats/event-log.md. */
import { TermList } from '@moraine/rdf/internal';
import { damaged, MAX_SMALL_BYTES, VarintReader, writeSmall } from './varint.ts';

const LINE_FEED = 0x0a;
const MAX_TEXT_BYTES = 2 ** 31 - 1;
/** Per first byte and length, the last such term. It is most often of the same kind: a subject, a date, a measure. */
const lastAlike = new Int32Array(1024);

export function mostTermBytes({ bytes, length }: TermList): number {
  return bytes.length + 4 * MAX_SMALL_BYTES * length;
}

/** Gives the place of their end. */
export function writeTerms(output: Buffer, from: number, { bytes, view, ends }: TermList): number {
  let at = from;
  lastAlike.fill(0);
  for (let id = 1; id < ends.length; id++) {
    const start = ends[id - 1] + 1;
    const end = ends[id];
    const kind = ((end - start) * 8 + (bytes[start] & 7)) & (lastAlike.length - 1);
    const model = lastAlike[kind] || id - 1;
    lastAlike[kind] = id;
    const modelStart = model > 0 ? ends[model - 1] + 1 : 0;
    const modelEnd = ends[model];
    const most = Math.min(end - start, modelEnd - modelStart);
    let head = 0;
    while (head + 4 <= most && view.getInt32(start + head, true) === view.getInt32(modelStart + head, true)) head += 4;
    while (head < most && bytes[start + head] === bytes[modelStart + head]) head++;
    let tail = 0;
    while (head + tail + 4 <= most && view.getInt32(end - tail - 4, true) === view.getInt32(modelEnd - tail - 4, true))
      tail += 4;
    while (head + tail < most && bytes[end - tail - 1] === bytes[modelEnd - tail - 1]) tail++;
    at = writeSmall(output, at, id - model);
    at = writeSmall(output, at, head);
    at = writeSmall(output, at, tail);
    at = writeSmall(output, at, end - start - head - tail);
    for (let i = start + head; i < end - tail; i++) output[at++] = bytes[i];
  }
  return at;
}

/** Reads them from all of `input`. */
export function readTerms(input: Buffer, count: number): TermList {
  const ends = readEnds(input, count);
  const terms = new TermList(Buffer.allocUnsafe(ends[count]), ends);
  const { bytes, view } = terms;
  const reader = new VarintReader(input);
  for (let id = 1; id <= count; id++) {
    const model = id - reader.small();
    const head = reader.small();
    const tail = reader.small();
    const middle = reader.small();
    const start = ends[id - 1] + 1;
    bytes[start - 1] = LINE_FEED;
    if (head > 0) copyWithin(view, start, ends[model - 1] + 1, head);
    for (let i = 0, { at } = reader; i < middle; i++) {
      if (input[at + i] === LINE_FEED) throw damaged('a term holds a line break');
      bytes[start + head + i] = input[at + i];
    }
    reader.at += middle;
    copyWithin(view, ends[id] - tail, ends[model] - tail, tail);
  }
  return terms;
}

/** Checks every number, before any room is taken for the texts. */
function readEnds(input: Buffer, count: number): Int32Array {
  const ends = new Int32Array(count + 1);
  const reader = new VarintReader(input);
  for (let id = 1; id <= count; id++) {
    const model = id - reader.small();
    const shared = reader.small() + reader.small();
    const middle = reader.small();
    if (model < 0 || model === id || shared > (model > 0 ? ends[model] - ends[model - 1] - 1 : 0))
      throw damaged('a term shares what no earlier one has');
    const end = ends[id - 1] + 1 + shared + middle;
    if (reader.at + middle > input.length || end > MAX_TEXT_BYTES) throw damaged('a term is too long');
    reader.at += middle;
    ends[id] = end;
  }
  if (reader.at !== input.length) throw damaged('it has the wrong number of terms');
  return ends;
}

function copyWithin(view: DataView, to: number, from: number, length: number): void {
  let i = 0;
  for (; i + 4 <= length; i += 4) view.setInt32(to + i, view.getInt32(from + i, true), true);
  for (; i < length; i++) view.setUint8(to + i, view.getUint8(from + i));
}
