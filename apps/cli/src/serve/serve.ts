import { once } from 'node:events';
import { basename } from 'node:path';
import type { Limits, RunningServer, ServerOptions } from '@moraine/server';
import { UsageError } from '../exit.ts';
import { watchForInterruption } from '../terminal/interruption.ts';
import { say } from '../terminal/messages.ts';

interface Flags
  extends Partial<Limits>,
    Pick<ServerOptions, 'db' | 'host' | 'port' | 'sync' | 'logLevel' | 'token' | 'cors' | 'replayDir'> {
  allowHost?: string[];
  mqtt?: string;
  mqttTopic?: string[];
  mqttResults?: string;
  mqttClientId?: string;
  nats?: string;
  natsCreds?: string;
  cluster?: string;
  node?: string;
  partitions?: number;
  replicas?: number;
  partitionKey?: string;
  lease?: number;
  retainAge?: number;
  backupTo?: string[];
  backupEvery?: number;
  backupKeep?: number;
}

/** For this long a cluster must know a request's key, also after JetStream has restarted. */
const SHORTEST_RETENTION = 600_000;

function splitAtEquals(text: string): [string, string?] {
  const at = text.indexOf('=');
  return at < 0 ? [text] : [text.slice(0, at), text.slice(at + 1)];
}

function mqttOf({ mqtt: url, mqttTopic, mqttResults, mqttClientId }: Flags): ServerOptions['mqtt'] {
  if (url === undefined) {
    if (mqttTopic || mqttResults || mqttClientId) throw new UsageError('name the broker too, with --mqtt URL');
    return undefined;
  }
  const topics = mqttTopic?.map(splitAtEquals).map(([filter, stream]) => ({ filter, stream }));
  return { url, topics, resultsTopic: mqttResults, clientId: mqttClientId };
}

function clusterOf(flags: Flags): ServerOptions['cluster'] {
  const { nats, natsCreds: credentials, cluster: name, retainAge: retention } = flags;
  const { node, partitions, replicas, partitionKey, lease } = flags;
  const settings = { credentials, name, node, partitions, replicas, partitionKey, lease, retention };
  if (nats === undefined) {
    if (Object.values(settings).some((value) => value !== undefined))
      throw new UsageError('name the NATS servers too, with --nats URL');
    return undefined;
  }
  if (retention && retention < SHORTEST_RETENTION) throw new UsageError('--retain-age is 0, or at least PT10M');
  if (flags.sync) throw new UsageError("--sync does not reach JetStream, whose replicas keep a cluster's events");
  return { servers: nats.split(','), ...settings };
}

function backupsOf({ backupTo = [], backupEvery: every, backupKeep: keep }: Flags): ServerOptions['backups'] {
  if (backupTo.length === 0 && (every || keep)) throw new UsageError('say where backups go too, with --backup-to DIR');
  const targets = new Map(
    backupTo.map(splitAtEquals).map(([name, folder]) => (folder ? [name, folder] : [basename(name), name])),
  );
  if (targets.size < backupTo.length)
    throw new UsageError('two backup folders have one name; write --backup-to NAME=DIR');
  if ([...targets.values()].some((folder) => /^s3:/i.test(folder)))
    throw new UsageError('--backup-to takes a folder, which "moraine backup push" can send to S3');
  return { targets, every, keep };
}

/** Runs a server until SIGTERM or Ctrl-C. */
export async function runServer(
  options: ServerOptions,
  onStart?: (server: RunningServer) => Promise<void>,
): Promise<void> {
  const signal = watchForInterruption();
  // V8 counts request bodies against the room that it leaves a small heap, and would collect all of it twice a second.
  process.getBuiltinModule('node:v8').setFlagsFromString('--heap-growing-percent=300');
  const { startServer } = await import('@moraine/server');
  await using server = await startServer(options).catch((error) => {
    throw error.code === 'INVALID_ARGUMENT' ? new UsageError(error.message) : error;
  });
  if (onStart) await onStart(server);
  else if (process.stderr.isTTY) say(`The console is at ${server.url}. Ctrl-C stops the server.`);
  if (!signal.aborted) await once(signal, 'abort');
}

export async function serve(flags: Flags): Promise<void> {
  const { DEFAULT_LIMITS } = await import('@moraine/server');
  const { db, host, port, sync, logLevel, token, cors, replayDir, allowHost: allowHosts } = flags;
  const limits = Object.fromEntries(Object.entries(flags).filter(([name]) => name in DEFAULT_LIMITS));
  const access = { host, port, token, cors, allowHosts, replayDir };
  await runServer({
    db,
    sync,
    logLevel,
    ...access,
    limits,
    mqtt: mqttOf(flags),
    cluster: clusterOf(flags),
    backups: backupsOf(flags),
  });
}
