import type { ClusterOptions } from '@moraine/cluster';
import { MoraineError } from '@moraine/rdf';

const MIB = 2 ** 20;

/** docs/server.md explains each. */
export const DEFAULT_LIMITS = {
  maxBody: 32 * MIB,
  maxQuerySize: MIB / 4,
  maxQueries: 1000,
  maxSockets: 1000,
  maxWindowTriples: 5_000_000,
  maxBacklog: 2_000_000,
  queryTimeout: 30_000,
  stepTimeout: 1000,
  queryMemory: 256 * MIB,
};
export type Limits = typeof DEFAULT_LIMITS;

export interface MqttOptions {
  readonly url: string;
  /** The broker keeps a session's messages under this name while the server is away. */
  readonly clientId?: string;
  /** Without a stream, each topic is the stream `urn:moraine:` and its name. */
  readonly topics?: readonly { readonly filter: string; readonly stream?: string }[];
  /** Each query's reports are published to this, a slash, and its id. */
  readonly resultsTopic?: string;
}

export interface BackupOptions {
  /** Folders by name. */
  readonly targets: ReadonlyMap<string, string>;
  /** Milliseconds. */
  readonly every?: number;
  readonly keep?: number;
}

export interface Example {
  readonly title: string;
  readonly text: string;
}

export interface ServerOptions {
  /** Without one, nothing outlasts the server. */
  readonly db?: string;
  readonly host?: string;
  /** 0 takes a free one. */
  readonly port?: number;
  readonly token?: string;
  /** Further names by which the server may be reached. */
  readonly allowHosts?: readonly string[];
  /** The origins whose pages may use the server. */
  readonly cors?: readonly string[];
  /** Events are answered only once they would survive a power cut. */
  readonly sync?: boolean;
  readonly replayDir?: string;
  readonly mqtt?: MqttOptions;
  /** Keeps events, continuous queries and reports in NATS JetStream, with other servers. */
  readonly cluster?: Omit<ClusterOptions, 'folder' | 'limits' | 'onWarning'>;
  readonly backups?: BackupOptions;
  readonly limits?: Partial<Limits>;
  readonly logLevel?: string;
  /** Takes each line of the log. The default is standard error. */
  readonly logTo?: { write(line: string): void };
  /** What the console offers to start from. */
  readonly examples?: { readonly continuous: readonly Example[]; readonly sparql: readonly Example[] };
}

export function invalidOption(reason: string): MoraineError {
  return new MoraineError('INVALID_ARGUMENT', reason);
}
