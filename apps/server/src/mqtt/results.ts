import { setTimeout } from 'node:timers/promises';
import type { RegisteredQuery } from '@moraine/stream';
import { isRunning } from '../routes/queries.ts';
import type { BridgeNeeds } from './bridge.ts';
import type { Publisher } from './publisher.ts';

const MS_BETWEEN_LOOKS = 250;

/** Publishes every query's reports, at least once and in order. It goes on after a restart from the last one acknowledged. */
export async function publishResults(
  publisher: Publisher,
  topic: string,
  needs: BridgeNeeds,
  signal: AbortSignal,
): Promise<void> {
  const { streams, feeds, state, health, metrics, log } = needs;
  const following = new Map<string, Promise<void>>();
  const publishedOf = (query: RegisteredQuery): number =>
    Math.min(state.publishedOf(query) ?? query.sequenceAtStart, query.sequence);

  async function follow(query: RegisteredQuery): Promise<void> {
    const ownTopic = `${topic}/${encodeURIComponent(query.id)}`;
    await state.notePublished(query, publishedOf(query));
    for await (const messages of feeds.follow(query, publishedOf(query), signal)) {
      const payloads = messages.map(({ json }) => json);
      await publisher.publish(ownTopic, payloads, signal);
      metrics.reportsPublished.inc(messages.length);
      await state.notePublished(query, messages[messages.length - 1].sequence);
    }
  }

  function noteFailure(error: unknown): void {
    health.note(error);
    if (!signal.aborted) log.warn({ err: error }, 'publishing results was interrupted');
  }

  while (!signal.aborted) {
    try {
      for (const query of await streams.list()) {
        if (following.has(query.id) || !(isRunning(query) || publishedOf(query) < query.sequence)) continue;
        following.set(
          query.id,
          follow(query)
            .catch(noteFailure)
            .finally(() => following.delete(query.id)),
        );
      }
    } catch (error) {
      noteFailure(error);
    }
    await setTimeout(MS_BETWEEN_LOOKS, undefined, { signal }).catch(() => {});
  }
  await Promise.all(following.values());
}
