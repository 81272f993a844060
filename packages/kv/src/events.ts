import { EventEmitter } from 'node:events';
import { CATALOG_FAMILY } from './catalog.ts';
import { aFunction, checkArgument, oneOf } from './checks.ts';
import { answerCompaction } from './compaction-answers.ts';
import type { Connection } from './connection.ts';
import { fromNative, type KvError, type NativeFailure } from './errors.ts';
import type { FamilyRegistry } from './family-registry.ts';

type StallCondition = 'normal' | 'delayed' | 'stopped';

/** Each event, with the argument of its listeners. */
export interface DatabaseEvents {
  flush: { family: string; file: string; entries: number; bytes: number };
  compaction: {
    family: string;
    inputLevel: number;
    outputLevel: number;
    inputEntries: number;
    outputEntries: number;
    inputBytes: number;
    outputBytes: number;
    milliseconds: number;
  };
  stall: { family: string; condition: StallCondition; previous: StallCondition };
  /** A flush, a compaction or the log failed. Writes may fail from here on. */
  backgroundError: KvError;
  /** A JavaScript filter or merge operator threw during a compaction. The entry was kept as it was. */
  callbackError: KvError;
}

const anEvent = oneOf('flush', 'compaction', 'stall', 'backgroundError', 'callbackError');

/** Receives what RocksDB's background threads have to tell and to ask. */
export class Events {
  readonly #emitter = new EventEmitter();
  readonly #warned = new Set<string>();

  listen(connection: Connection, families: FamilyRegistry): void {
    connection.native.listen(
      connection.id,
      (question, family, request, keyLength, level) => {
        const schema = families.byId(family);
        try {
          return schema && answerCompaction(schema, question, request, keyLength, level);
        } catch (error) {
          this.#report('callbackError', error as KvError);
          return undefined;
        }
      },
      (event, details) => {
        if (event === 'backgroundError') {
          this.#report(event, fromNative(details as NativeFailure, `Background work failed in ${connection.path}`));
        } else if ((details as { family: string }).family !== CATALOG_FAMILY) {
          this.#emit(event, details);
        }
      },
    );
  }

  change(how: 'on' | 'once' | 'off', event: string, listener: (details: never) => void): void {
    checkArgument(event, anEvent, 'An event');
    checkArgument(listener, aFunction, 'A listener');
    this.#emitter[how](event, listener as () => void);
  }

  /** Apart from the addon's call, so that a listener that throws is an ordinary uncaught exception. */
  #emit(event: string, details: object): void {
    queueMicrotask(() => this.#emitter.emit(event, details));
  }

  /** An error that nobody listens for becomes a warning, once for each code. */
  #report(event: string, error: KvError): void {
    if (this.#emitter.listenerCount(event) > 0) {
      this.#emit(event, error);
    } else if (!this.#warned.has(error.code)) {
      this.#warned.add(error.code);
      process.emitWarning(error.message, { code: error.code, detail: `Listen for '${event}' to see every one.` });
    }
  }
}
