import { randomBytes } from 'node:crypto';
import { checkFormatVersion } from '@moraine/graph/internal';
import { MoraineError } from '@moraine/rdf';
import { DiscardPolicy, JetStreamApiCodes, JetStreamApiError, type StreamConfig } from '@nats-io/jetstream';
import { Kvm } from '@nats-io/kv';
import { type NatsConnection, nanos } from '@nats-io/transport-node';
import type { ClusterOptions } from '../options.ts';
import { Bells } from './bells.ts';
import { Broker } from './broker.ts';
import { type Address, Names } from './names.ts';
import { Table } from './table.ts';

const FORMAT_VERSION = 1;
const DEFAULT_PARTITIONS = 8;
/** For how long a request's id, and a producer's message id, are remembered. */
const DUPLICATE_WINDOW = nanos(10 * 60_000);
const KEPT_REJECTS = { max_msgs: 10_000, max_bytes: 64 * 2 ** 20, discard: DiscardPolicy.Old };

/** The first node fixes these for good. */
export interface Settings {
  readonly version: number;
  /** Tells this cluster from an earlier one of the same name. */
  readonly id: string;
  readonly partitions: number;
  readonly replicas: number;
  /** A predicate. Without one, the key is the subject. */
  readonly partitionKey?: string;
}

/** A node's hold on the cluster. */
export interface Shared {
  readonly broker: Broker;
  readonly bells: Bells;
  readonly names: Names;
  readonly table: Table;
  readonly settings: Settings;
}

/** Makes what is missing in JetStream. Any number of nodes may do so at once. */
export async function join(connection: NatsConnection, options: ClusterOptions): Promise<Shared> {
  const broker = await Broker.on(connection);
  const names = new Names(options.name ?? 'moraine');
  const announced = (subject: string, kind: string): Pick<StreamConfig, 'republish'> => ({
    republish: { src: subject, dest: names.bell(`${kind}.>`), headers_only: true },
  });
  const wanted = { partitions: options.partitions, replicas: options.replicas, partitionKey: options.partitionKey };
  const replicas = wanted.replicas ?? (connection.info?.cluster ? 3 : 1);
  const bucketOptions = { replicas, allow_direct: false, ...announced(names.key('>').subject, 'keys') };
  const bucket = await creating(broker, () => new Kvm(broker.client).create(names.cluster, bucketOptions));
  const table = new Table(broker, names, bucket);
  await table.refresh();
  while (!table.get('settings').value) {
    const partitions = wanted.partitions ?? DEFAULT_PARTITIONS;
    const first: Settings = {
      ...wanted,
      version: FORMAT_VERSION,
      id: randomBytes(8).toString('hex'),
      partitions,
      replicas,
    };
    await table.replace(table.get('settings'), first);
  }
  const settings = table.get<Settings>('settings').value as Settings;
  checkFormatVersion(`the cluster "${names.cluster}"`, settings.version, FORMAT_VERSION);
  for (const name of Object.keys(wanted) as (keyof typeof wanted)[]) {
    if (wanted[name] === undefined || wanted[name] === settings[name]) continue;
    const found = settings[name] ?? 'the subject';
    const reason = `the cluster "${names.cluster}" was made with ${name} ${found}, which cannot change to ${wanted[name]}`;
    throw new MoraineError('INVALID_ARGUMENT', reason);
  }

  const ensure = ({ stream, subject }: Address, config: Partial<StreamConfig> = {}): Promise<unknown> =>
    creating(broker, () =>
      broker.manager.streams.info(stream).catch((error) => {
        if (error.code !== JetStreamApiCodes.StreamNotFound) throw error;
        const common = { name: stream, subjects: [subject], num_replicas: settings.replicas, allow_direct: true };
        return broker.manager.streams.add({ ...common, ...config });
      }),
    );
  await Promise.all([
    ensure(names.log(), { duplicate_window: DUPLICATE_WINDOW, ...announced(names.log().subject, 'log') }),
    ensure(names.inbox, { duplicate_window: DUPLICATE_WINDOW, ...announced(names.inbox.subject, 'in') }),
    ensure(names.output, announced(names.output.subject, 'out')),
    ensure(names.staticData),
    ensure(names.rejected, KEPT_REJECTS),
    ...Array.from({ length: settings.partitions }, (_, partition) => ensure(names.partition(partition))),
  ]);
  return { broker, bells: new Bells(connection, names), names, table, settings };
}

/** Servers that have only just started do not yet know that they are enough for the replicas. */
function creating<Result>(broker: Broker, create: () => Promise<Result>): Promise<Result> {
  return broker.patiently(() =>
    create().catch((error) => {
      throw error instanceof JetStreamApiError && /peers|resources/.test(error.message)
        ? new Error(error.message)
        : error;
    }),
  );
}
