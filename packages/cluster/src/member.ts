import type { QueryLimits } from '@moraine/stream';
import type { LocalCopy } from './input/local-copy.ts';
import type { Log } from './input/log.ts';
import type { Shared } from './jetstream/join.ts';
import type { Registry } from './queries/registry.ts';

/** All that a node's tasks work with. */
export interface Member extends Shared {
  readonly log: Log;
  readonly copy: LocalCopy;
  readonly registry: Registry;
  readonly limits: QueryLimits;
  /** In milliseconds. Checkpoints without reports, and upkeep, come at this interval too. */
  readonly lease: number;
  warn(message: string): void;
}
