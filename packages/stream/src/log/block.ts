/** A batch of events as one stored value. The format is in docs/formats/event-log.md. */
import { MoraineError } from '@moraine/rdf';
import { EventBatch, isEventTime, TermList } from '@moraine/rdf/internal';
import { mostTermBytes, readTerms, writeTerms } from './block-terms.ts';
import { damaged, MAX_SMALL_BYTES, MAX_VARINT_BYTES, VarintReader, writeSigned, writeSmall } from './varint.ts';

const BLOCK_VERSION = 2;

// Most cells are one of the first two, which take a byte and compress well.
const NEXT_NEW_TERM = 0;
const SAME_AS_ABOVE = 1;
const FIRST_ID_CODE = 2;

/** Room for a full batch. Its pages are taken only when they are first used. */
const scratch = Buffer.allocUnsafe(2 ** 21);
/** A batch may be stored in the log, and in several entries of the journal. */
const blocks = new WeakMap<EventBatch, Buffer>();

/** The caller must not change the result. */
export function encodeBlock(batch: EventBatch): Buffer {
  const block = blocks.get(batch) ?? encode(batch);
  blocks.set(batch, block);
  return block;
}

function encode({ termList, ids, times, starts }: EventBatch): Buffer {
  const most = (4 + 2 * times.length) * MAX_VARINT_BYTES + ids.length * MAX_SMALL_BYTES + mostTermBytes(termList);
  const bytes = most <= scratch.length ? scratch : Buffer.allocUnsafe(most);
  let at = 0;
  for (const number of [BLOCK_VERSION, times.length, ids.length / 4, termList.length - 1])
    at = writeSmall(bytes, at, number);
  at = writeCodes(bytes, writeEvents(bytes, at, times, starts), ids);
  return Buffer.from(bytes.subarray(0, writeTerms(bytes, at, termList)));
}

function writeEvents(bytes: Buffer, start: number, times: Float64Array, starts: Int32Array): number {
  let at = start;
  for (let event = 0; event < times.length; event++) {
    at = writeSigned(bytes, at, times[event] - (event > 0 ? times[event - 1] : 0));
    at = writeSmall(bytes, at, starts[event + 1] - starts[event]);
  }
  return at;
}

function writeCodes(bytes: Buffer, start: number, ids: Int32Array): number {
  let at = start;
  for (let i = 0, highest = 0; i < ids.length; i++) {
    const id = ids[i];
    if (id === highest + 1) bytes[at++] = NEXT_NEW_TERM;
    else if (i >= 4 && id === ids[i - 4]) bytes[at++] = SAME_AS_ABOVE;
    else at = writeSmall(bytes, at, FIRST_ID_CODE + id);
    if (id > highest) highest = id;
  }
  return at;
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

  const { times, starts } = readEvents(reader, eventCount, quadCount);
  const ids = readCodes(reader, quadCount, termCount);
  const rest = bytes.subarray(reader.at);
  const terms = version === 1 ? TermList.parse(rest, termCount) : readTerms(rest, termCount);
  if (!terms) throw damaged('it has the wrong number of terms');
  return new EventBatch(terms, ids, times, starts);
}

function readEvents(reader: VarintReader, eventCount: number, quadCount: number): Pick<EventBatch, 'times' | 'starts'> {
  const times = new Float64Array(eventCount);
  const starts = new Int32Array(eventCount + 1);
  for (let event = 0, time = 0; event < eventCount; event++) {
    time += reader.signed();
    const quads = reader.small();
    if (!isEventTime(time) || quads < 1 || starts[event] + quads > quadCount) throw damaged('an event is out of range');
    times[event] = time;
    starts[event + 1] = starts[event] + quads;
  }
  if (starts[eventCount] !== quadCount) throw damaged('some quads belong to no event');
  return { times, starts };
}

function readCodes(reader: VarintReader, quadCount: number, termCount: number): Int32Array {
  const ids = new Int32Array(4 * quadCount);
  for (let i = 0, highest = 0; i < ids.length; i++) {
    const code = reader.small();
    const id =
      code === NEXT_NEW_TERM ? highest + 1 : code === SAME_AS_ABOVE && i >= 4 ? ids[i - 4] : code - FIRST_ID_CODE;
    if (id > termCount || id < ((i & 3) === 3 ? 0 : 1)) throw damaged('a quad names a term that it lacks');
    ids[i] = id;
    if (id > highest) highest = id;
  }
  return ids;
}
