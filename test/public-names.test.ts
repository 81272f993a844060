// These names are kept for good. One may be added, on purpose; none may go.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { entries } from '../scripts/package/contents.js';
import { pages } from './support/manual.ts';

const PUBLIC = {
  graph: {
    values: 'P PropertyGraph RdfStore',
    types: `CustomAggregate CustomFunction DumpOptions Edge EdgeInput GraphSnapshot GraphTransaction
      LoadOptions Predicate PropertyValue QueryOptions QueryResult QueryResults RdfSnapshot
      RdfTransaction Route Traversal Vertex VertexInput`,
  },
  kv: {
    values: 'BackupEngine BlockCache KvError RateLimiter attach mergeOperators open openTemporary verifyDatabase',
    types: `BackupEngineOptions BackupInfo Batch CacheUsage Codec CompactionFilter CreateBackupOptions
      Database DatabaseEvents Family FamilyOptions KvErrorCode MergeOperator OpenOptions OrderedKey
      Progress RangeIterator RateLimiterOptions ReadOptions RestoreOptions ScanOptions SharedDatabase
      Snapshot Statistics Transaction TransactionOptions WriteOptions`,
  },
  'kv/level': {
    values: 'MoraineLevel',
    types: `MoraineLevelOptions`,
  },
  'kv/lists': {
    values: 'openLists',
    types: `Lists ListsOptions`,
  },
  'kv/s3': {
    values: 'S3Backups',
    types: `S3Options`,
  },
  rdf: {
    values: 'MoraineError factory readEvents readStatic toNTriples',
    types: `ErrorCode EventBatch Place QuadBatch ReadOptions Source StreamEvent Term`,
  },
  stream: {
    values: 'StreamEngine',
    types: `ContinuousQuery EngineOptions EventSource Events GraphEvent Instant QueryDescription QueryLimits
      QueryRegistry RegisterOptions RegisteredQuery Report ReportCondition ReportJson StoredStream
      TimeSpan WindowContents WindowGraph`,
  },
};

const words = (text) => (text.match(/\w+/g) ?? []).sort();

function declaredIn(declarations) {
  expect(declarations).not.toMatch(/^export (type )?\*/m);
  const statements = declarations.matchAll(/^export (?:(?:type )?\{([^}]*)\}|(?:declare |abstract )*\w+ (\w+))/gm);
  return [...new Set([...statements].flatMap(([, list, name]) => name ?? list.match(/\w+(?=\s*(,|$))/g) ?? []))].sort();
}

test('the package has these entry points', () => {
  expect(entries.map(({ name }) => name).sort()).toEqual(Object.keys(PUBLIC).sort());
});

test.each(entries)('moraine/$name exports its public names, and no others', async ({ name, workspace, file }) => {
  const { values, types } = PUBLIC[name];
  expect(Object.keys(await import(`@moraine/${name}`)).sort()).toEqual(words(values));
  const declarations = readFileSync(join(workspace.folder, file.replace(/\.js$/, '.d.ts')), 'utf8');
  expect(declaredIn(declarations)).toEqual(words(`${values} ${types}`));
});

test('the manual names every value that is exported', () => {
  const manual = new Set(words(pages.map(({ text }) => text).join()));
  expect(Object.values(PUBLIC).flatMap(({ values }) => words(values).filter((name) => !manual.has(name)))).toEqual([]);
});
