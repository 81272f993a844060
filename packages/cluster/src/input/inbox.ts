import { Readable } from 'node:stream';
import { type EventBatch, MoraineError, type ReadOptions, readEvents } from '@moraine/rdf';
import { checkStream } from '@moraine/stream/internal';
import type { Message } from '../jetstream/broker.ts';
import type { Member } from '../member.ts';
import { keysIn } from './split.ts';

const FORMATS = ['nquads', 'csv', 'tsv', 'jsonl', 'json'];
const MESSAGES_AT_ONCE = 32;
/** What a message may come to in memory. A packed one could otherwise fill it. */
const MOST_BYTES = 64 * 2 ** 20;

/** Moves outside producers' messages into the log. The log's record says how far that has come, so none goes in twice. */
export async function relayInbox(member: Member, signal: AbortSignal): Promise<never> {
  const { bells, names, log } = member;
  using watch = bells.watch(names.inbox.stream);
  const last = await log.last('inbox');
  let after = last?.sequence ?? 0;
  let relayed = last?.record.inbox ?? 0;
  let request: { stream: string; batches: EventBatch[]; bytes: number } | undefined;
  const commit = async (inbox: number): Promise<void> => {
    const record = request?.batches.length ? await log.stage(request.stream, request.batches) : undefined;
    signal.throwIfAborted();
    after = await log.append({ ...(record ?? { type: 'mark' }), inbox }, { after });
    request = undefined;
  };
  for (;;) {
    const messages = await messagesAfter(member, relayed);
    for (const message of messages) {
      const read = await readMessage(member, message).catch((error) => reject(member, message, error));
      if (read && request && (read.stream !== request.stream || request.bytes > MOST_BYTES)) await commit(relayed);
      if (read) {
        request ??= { stream: read.stream, batches: [], bytes: 0 };
        request.batches.push(...read.batches);
        request.bytes += read.bytes;
      }
      relayed = message.sequence;
    }
    if (messages.length > 0) await commit(relayed);
    else await watch.changed(signal);
  }
}

async function messagesAfter({ broker, names }: Member, sequence: number): Promise<Message[]> {
  const { stream } = names.inbox;
  const { first_seq, last_seq } = await broker.state(stream);
  const from = Math.max(first_seq, sequence + 1);
  const length = Math.max(0, Math.min(MESSAGES_AT_ONCE, last_seq + 1 - from));
  const answers = await Promise.all(Array.from({ length }, (_, i) => broker.next(stream, '>', from + i)));
  const messages: Message[] = [];
  for (const message of answers) {
    if (!message) break;
    // Where an operator has deleted one, the next comes twice.
    if (message.sequence !== messages.at(-1)?.sequence) messages.push(message);
  }
  return messages;
}

async function readMessage(
  { settings }: Member,
  { subject, data }: Message,
): Promise<{ stream: string; batches: EventBatch[]; bytes: number }> {
  const [, , format, ...rest] = subject.split('.');
  const stream = rest.join('.');
  if (!FORMATS.includes(format)) {
    const reason = `the subject must end in FORMAT.STREAM, where FORMAT is one of ${FORMATS.join(', ')}`;
    throw new MoraineError('INVALID_ARGUMENT', reason);
  }
  checkStream(stream);
  // Rows get the names that they would get in a request.
  const options = { format: format as ReadOptions['format'], scope: stream };
  const batches: EventBatch[] = [];
  let bytes = 0;
  for await (const batch of readEvents(Readable.from([data]), options)) {
    bytes += batch.termList.bytes.length + batch.ids.byteLength;
    if (bytes > MOST_BYTES) throw new MoraineError('LIMIT_EXCEEDED', `its events take over ${MOST_BYTES} bytes`);
    if (settings.partitionKey) keysIn(batch, settings.partitionKey);
    batches.push(batch);
  }
  return { stream, batches, bytes };
}

/** Sets a message aside, with the reason. */
async function reject({ broker, names, warn }: Member, message: Message, error: Error): Promise<undefined> {
  const { subject, sequence, data } = message;
  const body = data.subarray(0, broker.messageBytes / 2).toString('base64');
  const note = { subject, sequence, error: error.message.slice(0, 1000), bytes: data.length, body };
  await broker.publish(names.rejected.subject, Buffer.from(JSON.stringify(note)), { id: String(sequence) });
  warn(`message ${sequence} on ${subject} was moved to ${names.rejected.subject}: ${note.error}`);
}
