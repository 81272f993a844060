import { summarize } from '@moraine/kv/internal';
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Services } from '../services.ts';
import { cacheOf } from './cache.ts';

const STATUSES = ['Registered', 'WarmingBaseline', 'Running', 'Stopped', 'Failed'];

type Samples = number | readonly (readonly [label: string, value: number])[];

export class Metrics {
  readonly registry = new Registry();
  readonly eventsStored = this.#counter('events_stored_total', 'Events stored, by where they came from', ['source']);
  readonly reportsSent = this.#counter('reports_sent_total', 'Reports sent by WebSocket or as Server-Sent Events');
  readonly reportsPublished = this.#counter('mqtt_reports_published_total', 'Reports that the broker has acknowledged');
  readonly messagesRejected = this.#counter('mqtt_messages_rejected_total', 'MQTT messages that could not be read');
  readonly subscribers = new Gauge({
    name: 'moraine_subscribers',
    help: 'Clients that follow results',
    registers: [this.registry],
  });
  readonly #requests = new Histogram({
    name: 'moraine_http_request_duration_seconds',
    help: 'From a request to the end of its answer',
    labelNames: ['method', 'route', 'status'],
    buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10],
    registers: [this.registry],
  });

  noteRequest(method: string, route: string | undefined, status: number, milliseconds: number): void {
    this.#requests.observe({ method, route: route ?? 'unknown', status }, milliseconds / 1000);
  }

  /** Adds what is read from the services at each scrape. */
  observe({ db, store, streams, health, backups }: Services, mqtt?: { readonly isConnected: boolean }): void {
    collectDefaultMetrics({ register: this.registry });
    this.#read(Gauge, 'storage_ok', '0 after a storage error', async () =>
      Number((await health.fault()) === undefined),
    );
    this.#read(Gauge, 'rdf_quads', 'Quads in the RDF store', () => store.size);
    this.#read(Gauge, 'cache_bytes', 'The block cache in use', () => cacheOf(db).used);
    this.#read(Counter, 'cache_hits_total', 'Blocks found in the cache', () => cacheOf(db).hits);
    this.#read(Counter, 'cache_misses_total', 'Blocks read from disk', () => cacheOf(db).misses);
    if (mqtt) this.#read(Gauge, 'mqtt_connected', '1 while the broker is reached', () => Number(mqtt.isConnected));
    const byStatus = async (): Promise<Samples> => {
      const queries = await streams.list();
      return STATUSES.map((name) => [name, queries.filter(({ status }) => status === name).length]);
    };
    this.#read(Gauge, 'queries', 'Continuous queries', byStatus, 'status');
    const lateEvents = async (): Promise<Samples> =>
      (await streams.list()).map(({ id, lateEvents }) => [id, lateEvents]);
    this.#read(Gauge, 'query_late_events', 'Events that missed a window', lateEvents, 'query');
    const byKind = async (): Promise<Samples> => {
      const { tableAndBlobBytes, logBytes } = await summarize(db);
      return Object.entries({ tables: tableAndBlobBytes, log: logBytes });
    };
    this.#read(Gauge, 'storage_bytes', 'The database on disk', byKind, 'kind');
    const latest = async (): Promise<Samples> =>
      (await backups.list()).map(({ name, backups: made }) => [name, (made.at(-1)?.time.getTime() ?? 0) / 1000]);
    this.#read(Gauge, 'backup_last_timestamp_seconds', 'When the newest backup was made', latest, 'target');
  }

  #counter(name: string, help: string, labelNames: string[] = []): Counter {
    return new Counter({ name: `moraine_${name}`, help, labelNames, registers: [this.registry] });
  }

  /** A reading that fails is left out: the others matter most just then. */
  #read(
    Kind: typeof Gauge | typeof Counter,
    name: string,
    help: string,
    read: () => Samples | Promise<Samples>,
    label?: string,
  ): void {
    const metric: Gauge | Counter = new Kind({
      name: `moraine_${name}`,
      help,
      labelNames: label ? [label] : [],
      registers: [this.registry],
      async collect() {
        const samples = await (async () => read())().catch(() => []);
        metric.reset();
        if (typeof samples === 'number') metric.inc(samples);
        else for (const [value, sample] of samples) metric.inc({ [label as string]: value }, sample);
      },
    });
  }
}
