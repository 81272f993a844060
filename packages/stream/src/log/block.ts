/** A batch of events as one stored value. The format is in docs/formats/event-log.md. */
import { MoraineError } from '@moraine/rdf';
import { EventBatch, isEventTime } from '@moraine/rdf/internal';
import { damaged, MAX_VARINT_BYTES, VarintReader, VarintWriter } from './varint.ts';

const BLOCK_VERSION = 1;
const NEWLINE = 0x0a;
const MAX_ID_BYTES = 5;

// Most cells are one of the first two, which take a byte and compress well.
const NEXT_NEW_TERM = 0;
const SAME_AS_ABOVE = 1;
const FIRST_ID_CODE = 2;

export function encodeBlock({ terms, ids, times, starts }: EventBatch): Buffer {
  // The default graph's empty text comes first, so each real term follows a line break.
  const text = terms.join('\n');
  const numbers = 4 + 2 * times.length;
  const writer = new VarintWriter(Buffer.byteLength(text) + numbers * MAX_VARINT_BYTES + ids.length * MAX_ID_BYTES);
  for (const number of [BLOCK_VERSION, times.length, ids.length / 4, terms.length - 1]) writer.unsigned(number);
  for (let event = 0; event < times.length; event++) {
    writer.signed(times[event] - (event > 0 ? times[event - 1] : 0));
    writer.small(starts[event + 1] - starts[event]);
  }
  for (let i = 0, highest = 0; i < ids.length; i++) {
    const id = ids[i];
    writer.small(id === highest + 1 ? NEXT_NEW_TERM : i >= 4 && id === ids[i - 4] ? SAME_AS_ABOVE : FIRST_ID_CODE + id);
    if (id > highest) highest = id;
  }
  return writer.bytes.subarray(0, writer.at + writer.bytes.write(text, writer.at));
}

export function decodeBlock(bytes: Buffer): EventBatch {
  const reader = new VarintReader(bytes);
  const version = reader.unsigned();
  if (version > BLOCK_VERSION) {
    throw new MoraineError(
      'NEWER_FORMAT',
      `an event block has format ${version}; this Moraine reads up to ${BLOCK_VERSION}`,
    );
  }
  const [eventCount, quadCount, termCount] = [reader.unsigned(), reader.unsigned(), reader.unsigned()];
  if (version < 1 || eventCount < 1 || 2 * eventCount + 4 * quadCount + termCount > bytes.length) {
    throw damaged('its header does not fit its size');
  }

  const times = new Float64Array(eventCount);
  const starts = new Int32Array(eventCount + 1);
  for (let event = 0, time = 0; event < eventCount; event++) {
    time += reader.signed();
    const quads = reader.unsigned();
    if (!isEventTime(time) || quads < 1 || starts[event] + quads > quadCount) throw damaged('an event is out of range');
    times[event] = time;
    starts[event + 1] = starts[event] + quads;
  }
  if (starts[eventCount] !== quadCount) throw damaged('some quads belong to no event');

  const ids = new Int32Array(4 * quadCount);
  for (let i = 0, highest = 0; i < ids.length; i++) {
    const code = reader.unsigned();
    const id = code === NEXT_NEW_TERM ? highest + 1 : code === SAME_AS_ABOVE ? ids[i - 4] : code - FIRST_ID_CODE;
    if (!(id <= termCount) || (id === 0 && i % 4 !== 3)) throw damaged('a quad names a term that it lacks');
    ids[i] = id;
    if (id > highest) highest = id;
  }
  return new EventBatch(decodeTerms(bytes, reader.at, termCount), ids, times, starts);
}

/** Each term is decoded by itself: a slice of one long string would keep all of it in memory. */
function decodeTerms(bytes: Buffer, from: number, count: number): string[] {
  const terms = [''];
  if (bytes[from] !== NEWLINE) throw damaged('its terms are out of place');
  for (let start = from + 1, at = start; at <= bytes.length; at++) {
    if (at < bytes.length && bytes[at] !== NEWLINE) continue;
    terms.push(bytes.toString('utf8', start, at));
    start = at + 1;
  }
  if (terms.length !== count + 1) throw damaged('it has the wrong number of terms');
  return terms;
}
