/** The same two jobs on each engine, each in the fastest way that it documents. */
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { type EdgeInput, PropertyGraph, type VertexInput } from '@moraine/graph';
import type { Contender } from '../harness/scenario.ts';
import { LEVEL_OPTIONS, PEER_CACHE_BYTES } from '../peer-settings.ts';
import { installSqlite, requireSqlite, type Statement } from './sqlite-install.ts';
import { EDGE_TYPE, type TwoHops, type Workload } from './workload.ts';

export interface OpenGraph {
  load(workload: Workload): Promise<void>;
  twoHops: TwoHops;
  close(): Promise<void>;
}

export interface Engine extends Pick<Contender, 'name' | 'role' | 'install'> {
  readonly loadRuns: number;
  open(path: string): Promise<OpenGraph>;
}

function* elementsOf({ vertices, edges }: Workload): Generator<VertexInput | EdgeInput> {
  for (const { id, name } of vertices) yield { id, labels: ['User'], properties: { name } };
  for (const { from, to, since } of edges()) yield { from, to, type: EDGE_TYPE, properties: { since } };
}

export const moraine: Engine = {
  name: 'Moraine',
  loadRuns: 3,
  async open(path) {
    const graph = await PropertyGraph.open(path);
    return {
      load: async (workload) => void (await graph.load(elementsOf(workload))),
      twoHops: (start) => graph.V(start).out(EDGE_TYPE).dedup().out(EDGE_TYPE).dedup().id().toArray(),
      close: () => graph.close(),
    };
  },
};

const require = createRequire(import.meta.url);
const TRIPLES_PER_PUT = 1000;

export const levelgraph: Engine = {
  name: 'levelgraph',
  role: 'peer',
  loadRuns: 1,
  async open(path) {
    // levelgraph passes callbacks, which later versions of classic-level never call.
    const { ClassicLevel } = require('classic-level-1');
    const level = new ClassicLevel(path, LEVEL_OPTIONS);
    await level.open();
    const db = require('levelgraph')(level);
    const put = promisify(db.put.bind(db));
    const get = promisify(db.get.bind(db));
    async function putAll<Item>(items: Iterable<Item>, tripleOf: (item: Item) => object): Promise<void> {
      const triples: object[] = [];
      for (const item of items) if (triples.push(tripleOf(item)) === TRIPLES_PER_PUT) await put(triples.splice(0));
      if (triples.length > 0) await put(triples);
    }
    // A `get` for each vertex, all at once, is faster than its `search` for two patterns.
    async function hop(vertices: readonly string[]): Promise<string[]> {
      const found = await Promise.all(vertices.map((subject) => get({ subject, predicate: EDGE_TYPE })));
      return [...new Set<string>(found.flat().map(({ object }) => object))];
    }
    return {
      async load({ vertices, edges }) {
        await putAll(vertices, ({ id, name }) => ({ subject: id, predicate: 'label', object: 'User', name }));
        await putAll(edges(), ({ from, to, since }) => ({ subject: from, predicate: EDGE_TYPE, object: to, since }));
      },
      twoHops: async (start) => hop(await hop([start])),
      close: () => level.close(),
    };
  },
};

const TABLES = `
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = NORMAL;
  PRAGMA cache_size = -${PEER_CACHE_BYTES / 1024};
  CREATE TABLE IF NOT EXISTS vertices (id TEXT PRIMARY KEY, label TEXT, name TEXT);
  CREATE TABLE IF NOT EXISTS edges (id INTEGER PRIMARY KEY, source TEXT, target TEXT, type TEXT, since INTEGER);`;
const INDEXES = `
  CREATE INDEX by_label ON vertices (label);
  CREATE INDEX outgoing ON edges (source, type, target);
  CREATE INDEX incoming ON edges (target, type, source);
  CREATE INDEX by_type ON edges (type);`;
const TWO_HOPS = `
  WITH RECURSIVE reached (id, hops) AS (
    VALUES (?, 0)
    UNION
    SELECT target, hops + 1 FROM reached JOIN edges INDEXED BY outgoing
    ON source = reached.id AND type = '${EDGE_TYPE}' WHERE hops < 2)
  SELECT id FROM reached WHERE hops = 2`;

export const sqlite: Engine = {
  name: 'better-sqlite3',
  role: 'peer',
  install: installSqlite,
  loadRuns: 3,
  async open(path) {
    const db = new (requireSqlite())(path);
    db.exec(TABLES);
    let query: Statement | undefined;
    return {
      async load({ vertices, edges }) {
        const addVertex = db.prepare("INSERT INTO vertices VALUES (?, 'User', ?)");
        const addEdge = db.prepare(`INSERT INTO edges VALUES (NULL, ?, ?, '${EDGE_TYPE}', ?)`);
        db.exec('BEGIN');
        for (const { id, name } of vertices) addVertex.run(id, name);
        for (const { from, to, since } of edges()) addEdge.run(from, to, since);
        db.exec(`${INDEXES} COMMIT`);
      },
      async twoHops(start) {
        query ??= db.prepare(TWO_HOPS).pluck();
        return query.all(start);
      },
      close: async () => db.close(),
    };
  },
};
