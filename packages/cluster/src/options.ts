import { MoraineError } from '@moraine/rdf';
import { checkOptions, isAbsoluteIri, type OptionRule } from '@moraine/rdf/internal';
import type { QueryLimits } from '@moraine/stream';

export interface ClusterOptions {
  /** URLs of NATS servers. One may hold a user and password, or a token. */
  readonly servers: readonly string[];
  /** The path of a NATS credentials file. */
  readonly credentials?: string;
  /** Begins the names of the cluster's streams and subjects. The default is `moraine`. */
  readonly name?: string;
  /** What this node is called. The default is the host's name. */
  readonly node?: string;
  /** For the local copy. The default is a temporary one. */
  readonly folder?: string;
  /** These three are fixed by the first node. The defaults are 8, 3 (or 1 on a lone server), and the subject. */
  readonly partitions?: number;
  readonly replicas?: number;
  readonly partitionKey?: string;
  /** Milliseconds of silence after which this node's work goes to others. The default is 10,000. */
  readonly lease?: number;
  /** Milliseconds for which events are kept, in the whole cluster from now on. 0, as at first, keeps them for ever. */
  readonly retention?: number;
  readonly limits?: QueryLimits;
  readonly onWarning?: (message: string) => void;
}

const wholeNumber = (least: number, most: number, unit = ''): OptionRule => [
  `a whole number${unit} from ${least} to ${most}`,
  (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
];
const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';

const RULES: Record<keyof ClusterOptions, OptionRule> = {
  servers: ['a list of URLs', (value) => Array.isArray(value) && value.every(isText)],
  credentials: ['a path', isText],
  name: ['1 to 32 letters, digits and hyphens', (value) => isText(value) && /^[a-z\d-]{1,32}$/i.test(value)],
  node: ['1 to 64 letters, digits and hyphens', (value) => isText(value) && /^[\w-]{1,64}$/.test(value)],
  folder: ['a path', isText],
  partitions: wholeNumber(1, 256),
  replicas: wholeNumber(1, 5),
  partitionKey: ["a predicate's IRI", (value) => isText(value) && isAbsoluteIri(value)],
  lease: wholeNumber(500, 3_600_000, ' of milliseconds'),
  retention: wholeNumber(0, 1e14, ' of milliseconds'),
  limits: ['an object', (value) => typeof value === 'object'],
  onWarning: ['a function', (value) => typeof value === 'function'],
};

export function checkClusterOptions(options: ClusterOptions): void {
  checkOptions(options, RULES);
  if (!options.servers?.length) throw new MoraineError('INVALID_ARGUMENT', 'name at least one NATS server');
}
