/** Where replayed events go. Each waits for a receiver that is busy. */
import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { type EventBatch, MoraineError } from '@moraine/rdf';
import { linesOfEvents, type StreamService } from '@moraine/stream/internal';
import type { Publisher } from '../mqtt/publisher.ts';

const RETRY_MS = 250;

export type Sink = (batch: EventBatch, signal: AbortSignal) => Promise<void>;

export function toStorage(streams: StreamService, stream: string): Sink {
  return async (batch, signal) => {
    for (;;) {
      try {
        return await streams.add(stream, [batch]);
      } catch (error) {
        if (!(error instanceof MoraineError) || error.code !== 'OVERLOADED') throw error;
        await setTimeout(RETRY_MS, undefined, { signal });
      }
    }
  };
}

/** A message for each event. */
export function toBroker(publisher: Publisher, topic: string): Sink {
  return (batch, signal) => publisher.publish(topic, linesOfEvents(batch), signal);
}

export function toServer(server: string, stream: string, token: string | undefined): Sink {
  const url = `${server.replace(/\/+$/, '')}/api/events?${new URLSearchParams({ stream })}`;
  return async (batch, signal) => {
    const headers = {
      'content-type': 'application/n-quads',
      'idempotency-key': randomUUID(),
      ...(token && { authorization: `Bearer ${token}` }),
    };
    const body = linesOfEvents(batch).join('');
    for (;;) {
      const response = await fetch(url, { method: 'POST', headers, body, signal }).catch((error) => {
        throw signal.aborted ? error : new Error(`cannot reach ${server}: ${(error.cause ?? error).message}`);
      });
      const answer = await response.text();
      if (response.ok) return;
      if (response.status !== 429) throw new Error(`${server} answered ${response.status}: ${answer.slice(0, 500)}`);
      await setTimeout(1000 * Number(response.headers.get('retry-after') ?? 1), undefined, { signal });
    }
  };
}
