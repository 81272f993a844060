import { setMaxListeners } from 'node:events';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { RdfStore } from '@moraine/graph';
import { open, openTemporary } from '@moraine/kv';
import { type QueryLimits, StreamEngine } from '@moraine/stream';
import { LocalStreams } from '@moraine/stream/internal';
import { destination, type Logger, pino } from 'pino';
import { EventReader } from './event-reader.ts';
import { buildApp } from './http/app.ts';
import { checkExposure } from './http/guard.ts';
import { MqttBridge } from './mqtt/bridge.ts';
import { Backups } from './operations/backups.ts';
import { Health } from './operations/health.ts';
import { Metrics } from './operations/metrics.ts';
import { ServerState } from './operations/state.ts';
import { DEFAULT_LIMITS, invalidOption, type ServerOptions } from './options.ts';
import { ReplayFolder } from './replay/folder.ts';
import { Replayer } from './replay/replayer.ts';
import { Feeds } from './results/feeds.ts';
import type { Services } from './services.ts';

/** How long requests that are under way may take once the server is told to stop. */
const GRACE_MS = 5000;

export interface RunningServer extends AsyncDisposable {
  readonly url: string;
  readonly services: Services;
  /** Finishes what was accepted, and closes the database. Running queries go on at the next start. */
  close(): Promise<void>;
}

type Defer = (close: () => unknown) => void;

export async function startServer(options: ServerOptions = {}): Promise<RunningServer> {
  const { host = '127.0.0.1', port = 8080, logLevel = 'info', logTo = destination({ fd: 2, sync: true }) } = options;
  checkExposure(host, options);
  const log = pino({ level: logLevel, formatters: { level: (level) => ({ level }) } }, logTo);
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const closers: (() => unknown)[] = [];
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => {
    stopping.abort();
    closing ??= closeAll(closers);
    return closing;
  };
  try {
    const services = await openServices(options, log, stopping.signal, (closer) => closers.push(closer));
    const app = await buildApp(services, log, host);
    closers.push(async () => {
      const impatience = setTimeout(() => app.dropConnections(), GRACE_MS);
      await app.close().finally(() => clearTimeout(impatience));
    });
    await app.listen({ host, port, listenTextResolver: (address) => `listening on ${address}` }).catch((error) => {
      throw error.code === 'EADDRINUSE' ? invalidOption(`port ${port} is in use; choose another with --port`) : error;
    });
    const address = app.server.address() as AddressInfo;
    const url = `http://${host.includes(':') ? `[${host}]` : host}:${address.port}`;
    return { url, services, close, [Symbol.asyncDispose]: close };
  } catch (error) {
    await close().catch(() => {});
    throw error;
  }
}

async function openServices(
  options: ServerOptions,
  log: Logger,
  stopping: AbortSignal,
  defer: Defer,
): Promise<Services> {
  const limits = { ...DEFAULT_LIMITS, ...options.limits };
  const folder = options.replayDir === undefined ? undefined : await ReplayFolder.open(options.replayDir);
  const db = await (options.db === undefined
    ? openTemporary({ statistics: true })
    : open(options.db, { statistics: true }));
  defer(() => db.close());
  const state = await ServerState.open(db);
  const health = new Health(db, state, log);
  const store = await RdfStore.open(db);
  defer(() => store.close());

  const { stepTimeout, queryMemory: memoryLimit, maxWindowTriples: windowTriples, maxBacklog } = limits;
  const queryLimits = { stepTimeout, memoryLimit, windowTriples };
  const engine = await StreamEngine.open(db, { limits: queryLimits, resume: !options.cluster });
  defer(() => engine.close());
  const cluster = await joinCluster(options, queryLimits, log);
  defer(() => cluster?.close());
  health.alsoAsk(() => cluster?.fault);
  const streams = cluster ?? new LocalStreams(engine, { maxBacklog, sync: options.sync ?? false });

  const metrics = new Metrics();
  const reader = new EventReader(streams, limits);
  const feeds = new Feeds(streams);
  const backups = await Backups.open(db, options.backups, log);
  defer(() => backups.close());
  const mqtt =
    options.mqtt &&
    (await MqttBridge.open(options.mqtt, { streams, reader, feeds, state, health, metrics, limits, log }));
  defer(() => mqtt?.close());
  const replayer = new Replayer({ folder, mqtt, streams, reader, health, metrics, log });
  defer(() => replayer.close());
  const services = {
    options,
    limits,
    db,
    store,
    engine,
    streams,
    reader,
    cluster,
    feeds,
    replayer,
    backups,
    health,
    metrics,
    stopping,
  };
  metrics.observe(services, mqtt);
  return services;
}

/** Only a server in a cluster loads the NATS client. */
async function joinCluster(
  { cluster, db }: ServerOptions,
  limits: QueryLimits,
  log: Logger,
): Promise<Services['cluster']> {
  if (!cluster) return undefined;
  const { ClusterNode } = await import('@moraine/cluster');
  const folder = db === undefined ? undefined : join(db, 'cluster');
  const node = await ClusterNode.open({ ...cluster, folder, limits, onWarning: (message) => log.warn(message) });
  log.info({ node: node.status().node }, 'joined the cluster');
  return node;
}

/** In the reverse order of opening. A failure does not keep the rest open. */
async function closeAll(closers: (() => unknown)[]): Promise<void> {
  const failures: unknown[] = [];
  for (const closer of closers.reverse()) {
    try {
      await closer();
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
}
