// Ingests many sorted runs, and merges them in one compaction.
import type { Database } from './database.ts';
import type { Family } from './family.ts';
import { setFamilyOptions } from './tuner.ts';
import { type Scenario, scenarioOptionMap } from './tuning.ts';

/**
 * Left to itself, RocksDB would stall all writers for so many files, and would merge each that overlaps no other by
 * itself, rewriting one large file for each. What `ingest` did stands, even if the merging fails.
 */
export async function ingestAndMerge(
  db: Database,
  families: readonly Family[],
  ingest: () => Promise<void>,
): Promise<void> {
  const tune = (scenario: Scenario): Promise<void>[] =>
    families.map(({ connection, schema }) =>
      setFamilyOptions(connection, schema, scenarioOptionMap(scenario, schema.settings)),
    );
  try {
    await Promise.allSettled(tune('bulk-load'));
    await ingest();
    await Promise.allSettled(families.map((family) => family.compact()));
  } finally {
    await Promise.allSettled(tune(db.scenario));
  }
}
