import { crc32 } from 'node:zlib';
import { MoraineError } from '@moraine/rdf';
import { Packr } from 'msgpackr';
import type { Broker } from './broker.ts';
import type { Address } from './names.ts';

const MESSAGES_AT_ONCE = 4;

export const { pack, unpack } = new Packr({ useRecords: false });

/** Bytes in as many messages as they need. They count for nothing until a record names them. */
export interface Blob {
  readonly sequences: readonly number[];
  readonly bytes: number;
  readonly crc: number;
}

async function inWaves<Item, Result>(items: readonly Item[], call: (item: Item) => Promise<Result>): Promise<Result[]> {
  const results: Result[] = [];
  for (let at = 0; at < items.length; at += MESSAGES_AT_ONCE)
    results.push(...(await Promise.all(items.slice(at, at + MESSAGES_AT_ONCE).map(call))));
  return results;
}

export async function putBlob(broker: Broker, { subject }: Address, bytes: Buffer): Promise<Blob> {
  const size = broker.messageBytes;
  const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
    bytes.subarray(i * size, (i + 1) * size),
  );
  // A chunk that is stored twice does no harm, so JetStream need not remember an id for it.
  const publish = async (chunk: Buffer): Promise<number> =>
    (await broker.patiently(() => broker.client.publish(subject, chunk))).seq;
  return { sequences: await inWaves(chunks, publish), bytes: bytes.length, crc: crc32(bytes) };
}

export async function getBlob(broker: Broker, { stream }: Address, { sequences, crc }: Blob): Promise<Buffer> {
  // Any replica answers for far less CPU than the leader's API takes. The checksum tells if it was behind.
  const fromReplica = async (seq: number): Promise<Uint8Array> =>
    (await broker.manager.direct.getMessage(stream, { seq }).catch(() => null))?.data ?? Buffer.alloc(0);
  const fromLeader = async (sequence: number): Promise<Uint8Array> => (await broker.at(stream, sequence)).data;
  for (const read of [fromReplica, fromLeader]) {
    const bytes = Buffer.concat(await inWaves(sequences, read));
    if (crc32(bytes) === crc) return bytes;
  }
  throw new MoraineError('CORRUPTION', `message ${sequences[0]} of the stream ${stream} is not what was stored`);
}
