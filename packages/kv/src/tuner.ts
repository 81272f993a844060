import type { Settings } from './catalog.ts';
import type { Connection } from './connection.ts';
import { hasCode, KvError } from './errors.ts';
import { TABLE } from './option-limits.ts';
import { defaultOptions, formatOptions, type OptionMap } from './rocksdb-options.ts';
import type { Schema } from './schema.ts';
import { compactionPeriod, familyOptionMap, type Scenario, scenarioOptionMap } from './tuning.ts';
import { compact, flush } from './upkeep.ts';

const LONGEST_TICK = 3_600_000;

export async function setFamilyOptions(connection: Connection, schema: Schema, options: OptionMap): Promise<void> {
  await connection.run(`set options of family "${schema.name}" in`, (native, db) =>
    native.setOptions(db, schema.id, formatOptions(options)),
  );
}

/** Changes RocksDB's options while the database runs. */
export class Tuner {
  scenario: Scenario = 'normal';
  readonly #connection: Connection;
  readonly #families: () => Schema[];
  readonly #timers = new Map<Schema, NodeJS.Timeout>();
  #switching: Promise<unknown> = Promise.resolve();

  constructor(connection: Connection, families: () => Schema[]) {
    this.#connection = connection;
    this.#families = families;
  }

  /** Not through the write queue: it must get past stalled writes, which it may be there to relieve. */
  switchTo(scenario: Scenario): Promise<void> {
    const switched = this.#switching.then(async () => {
      const endsLoad = this.scenario === 'bulk-load' && scenario !== 'bulk-load';
      this.scenario = scenario;
      for (const schema of this.#families()) {
        try {
          // Compacted first, or the loaded files would stall every write as soon as the limits are back.
          if (endsLoad) await compact(this.#connection, schema);
          await this.#set(schema, scenarioOptionMap(scenario, schema.settings));
        } catch (error) {
          if (!schema.dropped) throw error;
        }
      }
    });
    this.#switching = switched.catch(() => {});
    return switched;
  }

  /** Applies the difference between a family's settings and `next`. */
  async retune(schema: Schema, next: Settings): Promise<void> {
    const [before, after] = [familyOptionMap(schema.settings), familyOptionMap(next)];
    const changed = Object.keys({ ...before, ...after }).filter((name) => `${before[name]}` !== `${after[name]}`);
    if (changed.length === 0) return;
    const onlyAtOpen = (problem: string, cause?: unknown): KvError =>
      new KvError('KV_INCOMPATIBLE', `Give these options of family "${schema.name}" to open(): ${problem}`, cause);
    const fixed = changed.find((name) => name.startsWith(TABLE) || name === 'prefix_extractor');
    if (fixed) throw onlyAtOpen(`${fixed} cannot change while the family is open`);
    try {
      const changes = changed.map((name) => [name, after[name] ?? defaultOptions('family')[name]]);
      await this.#set(schema, { ...Object.fromEntries(changes), ...scenarioOptionMap(this.scenario, next) });
    } catch (error) {
      throw hasCode(error, 'KV_INVALID_OPTION') ? onlyAtOpen(error.message, error) : error;
    }
  }

  /** Brings a family that was just opened under the current scenario. */
  async adopt(schema: Schema): Promise<void> {
    this.schedule(schema);
    if (this.scenario !== 'normal') await this.#set(schema, scenarioOptionMap(this.scenario, schema.settings));
  }

  /** RocksDB looks for old files only when a family changes, so an idle one needs a nudge. */
  schedule(schema: Schema): void {
    this.forget(schema);
    const period = compactionPeriod(schema.settings);
    if (period === 0 || this.#connection.closed) return;
    const nudge = async (): Promise<void> => {
      await flush(this.#connection, schema);
      await this.#set(schema, {
        periodic_compaction_seconds: familyOptionMap(schema.settings).periodic_compaction_seconds,
      });
    };
    // A failure is the family closing, or a background error, which has its own event.
    const timer = setTimeout(() => nudge().then(again, again), Math.min(period / 2, LONGEST_TICK)).unref();
    const again = (): void => {
      if (this.#timers.get(schema) === timer) timer.refresh();
    };
    this.#timers.set(schema, timer);
  }

  forget(schema: Schema): void {
    clearTimeout(this.#timers.get(schema));
    this.#timers.delete(schema);
  }

  stop(): void {
    for (const schema of this.#timers.keys()) this.forget(schema);
  }

  #set(schema: Schema, options: OptionMap): Promise<void> {
    return setFamilyOptions(this.#connection, schema, options);
  }
}
