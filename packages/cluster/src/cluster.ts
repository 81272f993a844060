import { hash, randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { type EventBatch, MoraineError, type QuadBatch } from '@moraine/rdf';
import type { QueryDescription, RegisteredQuery, ReportJson } from '@moraine/stream';
import {
  checkStream,
  type ReadReportsOptions,
  type StoredOptions,
  type StreamService,
  storedQuery,
} from '@moraine/stream/internal';
import { LocalCopy } from './input/local-copy.ts';
import { Log } from './input/log.ts';
import { putStaticData } from './input/static-data.ts';
import { connectTo } from './jetstream/connect.ts';
import { join } from './jetstream/join.ts';
import type { Member } from './member.ts';
import { type ClusterOptions, checkClusterOptions } from './options.ts';
import { describeSpread } from './plan/spread.ts';
import { readReports } from './queries/read-reports.ts';
import { Registry } from './queries/registry.ts';
import { Coordinator } from './work/coordinator.ts';

const DEFAULT_LEASE = 10_000;
const CUT_OFF = 'JetStream does not answer';

export interface ClusterStatus {
  /** This node. Each process has a name of its own. */
  readonly node: string;
  readonly partitions: number;
  /** The nodes that hold a lease, each with its tasks. */
  readonly nodes: Readonly<Record<string, readonly string[]>>;
}

/** One node of a cluster. All that must last is in JetStream, so any node answers any call. */
export class ClusterNode implements StreamService {
  readonly #member: Member;
  readonly #name: string;
  readonly #coordinator: Coordinator;
  #closing: Promise<void> | undefined;

  private constructor(member: Member, name: string) {
    this.#member = member;
    this.#name = name;
    this.#coordinator = new Coordinator(member, name);
  }

  /** Joins the cluster, and makes it if this is the first node. */
  static async open(options: ClusterOptions): Promise<ClusterNode> {
    checkClusterOptions(options);
    const { lease = DEFAULT_LEASE, limits = {}, onWarning: warn = () => {}, retention } = options;
    const name = `${options.node ?? hostname().replace(/[^\w-]/g, '-')}-${randomBytes(3).toString('hex')}`;
    const connection = await connectTo(options, name);
    let copy: LocalCopy | undefined;
    try {
      const shared = await join(connection, options);
      if (retention !== undefined) await shared.table.write('retention', retention);
      const log = new Log(shared);
      copy = await LocalCopy.open(shared, log, options.folder);
      const registry = new Registry(shared, log);
      const node = new ClusterNode({ ...shared, log, copy, registry, limits, lease, warn }, name);
      await node.#coordinator.start();
      return node;
    } catch (error) {
      await Promise.all([connection.close(), copy?.close()]);
      throw error;
    }
  }

  /** Why this node cannot serve, if it cannot. */
  get fault(): string | undefined {
    return this.#coordinator.isCutOff ? CUT_OFF : undefined;
  }

  status(): ClusterStatus {
    return {
      node: this.#name,
      partitions: this.#member.settings.partitions,
      nodes: this.#coordinator.work,
    };
  }

  async add(stream: string, batches: readonly EventBatch[], requestId?: string): Promise<void> {
    checkStream(stream);
    if (batches.every(({ eventCount }) => eventCount === 0)) return;
    const { log } = this.#member;
    const id = requestId === undefined ? undefined : hash('sha256', `${stream} ${requestId}`, 'base64url');
    await log.append(await log.stage(stream, batches), { id });
  }

  /** Replaces all static data, at one point in the order of input. */
  async replaceStaticData(batches: Iterable<QuadBatch> | AsyncIterable<QuadBatch>): Promise<void> {
    await this.#member.log.append({ type: 'static', version: await putStaticData(this.#member, batches) });
  }

  async register(id: string, text: string, options: StoredOptions = {}): Promise<RegisteredQuery> {
    const { registry } = this.#member;
    return registry.describe(await registry.register(id, text, options));
  }

  async list(): Promise<RegisteredQuery[]> {
    const { registry, table } = this.#member;
    // Monitoring asks for this, and should not wait out an outage.
    if (this.#coordinator.isCutOff) throw new MoraineError('UNAVAILABLE', CUT_OFF);
    await table.refresh();
    return Promise.all(registry.records.sort((a, b) => (a.id < b.id ? -1 : 1)).map((one) => registry.describe(one)));
  }

  async get(id: string): Promise<RegisteredQuery | undefined> {
    const { registry, table } = this.#member;
    await table.refresh();
    const record = registry.known(id);
    return record && registry.describe(record);
  }

  start(id: string): Promise<void> {
    return this.#member.registry.start(id);
  }

  stop(id: string): Promise<void> {
    return this.#member.registry.stop(id);
  }

  delete(id: string): Promise<void> {
    return this.#member.registry.delete(id);
  }

  async *reports(id: string, options: ReadReportsOptions = {}): AsyncGenerator<ReportJson> {
    try {
      yield* readReports(this.#member, id, options);
    } catch (error) {
      if (!this.#closing) throw error;
    }
  }

  explain(text: string, options: StoredOptions = {}): QueryDescription {
    const { blueprint, description } = storedQuery(text, options);
    return { ...description, plan: `${describeSpread(blueprint, this.#member.settings)}\n${description.plan}` };
  }

  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  async #close(): Promise<void> {
    await this.#coordinator.stop();
    await this.#member.broker.close();
    await this.#coordinator.settle();
    await this.#member.copy.close();
  }
}
