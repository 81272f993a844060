import type { ClusterNode } from '@moraine/cluster';
import type { RdfStore } from '@moraine/graph';
import type { Database } from '@moraine/kv';
import type { StreamEngine } from '@moraine/stream';
import type { StreamService } from '@moraine/stream/internal';
import type { EventReader } from './event-reader.ts';
import type { Backups } from './operations/backups.ts';
import type { Health } from './operations/health.ts';
import type { Metrics } from './operations/metrics.ts';
import type { Limits, ServerOptions } from './options.ts';
import type { Replayer } from './replay/replayer.ts';
import type { Feeds } from './results/feeds.ts';

/** What the routes work with. */
export interface Services {
  readonly options: ServerOptions;
  readonly limits: Limits;
  readonly db: Database;
  readonly store: RdfStore;
  readonly engine: StreamEngine;
  readonly streams: StreamService;
  readonly reader: EventReader;
  /** In a cluster, what `streams` is. */
  readonly cluster: ClusterNode | undefined;
  readonly feeds: Feeds;
  readonly replayer: Replayer;
  readonly backups: Backups;
  readonly health: Health;
  readonly metrics: Metrics;
  /** Aborts when the server begins to stop. */
  readonly stopping: AbortSignal;
}
