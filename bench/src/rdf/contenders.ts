import { createReadStream, readFileSync } from 'node:fs';
import { mkdtemp } from 'node:fs/promises';
import { RdfStore } from '@moraine/graph';
import type { Term } from '@moraine/rdf';
import type * as RDF from '@rdfjs/types';
import type { ClassicLevel } from 'classic-level';
import type { Quadstore } from 'quadstore';
import type { Contender, Trial } from '../harness/scenario.ts';
import { LEVEL_OPTIONS } from '../peer-settings.ts';
import { DATA_FILE } from './shop-data.ts';
import { queryTrials, type Row } from './shop-queries.ts';

interface BindingsStream {
  toArray(): Promise<RDF.Bindings[]>;
  destroy(): void;
}

/** A query that takes the peer longer counts as if it had taken this long, which can only flatter the peer. */
const patienceMs = (triples: number): number => Math.max(2000, triples / 35);

async function countLines(): Promise<number> {
  let lines = 0;
  for await (const chunk of createReadStream(DATA_FILE))
    for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++;
  return lines;
}

/** `load` fills a new store, and gives the function that counts its triples and closes it. */
async function loadTrial(load: () => Promise<() => Promise<number>>): Promise<Trial> {
  const items = await countLines();
  let countAndClose: () => Promise<number>;
  return {
    items,
    async run() {
      countAndClose = await load();
    },
    async check() {
      const count = await countAndClose();
      if (count !== items) throw new Error(`${count} triples stored, not ${items}`);
    },
  };
}

async function loadMoraine(): Promise<RdfStore> {
  const store = await RdfStore.open(await mkdtemp('moraine-'));
  await store.loadFile(DATA_FILE);
  return store;
}

export const moraineLoad: Contender = {
  name: 'Moraine',
  runs: 3,
  prepare: () =>
    loadTrial(async () => {
      const store = await loadMoraine();
      return () => store.countQuads().finally(() => store.close());
    }),
};

export const moraineQueries: Contender = {
  name: 'Moraine',
  runs: 7,
  async prepare(size) {
    const store = await loadMoraine();
    return queryTrials(size, (query) => store.query<Map<string, Term>[]>(query));
  },
};

/** As its README loads a file: N3's stream parser into `putStream`, in batches, with its default indexes. */
async function loadQuadstore(): Promise<Quadstore> {
  const [{ Quadstore }, { ClassicLevel }, { DataFactory, StreamParser }] = await Promise.all([
    import('quadstore'),
    import('classic-level'),
    import('n3'),
  ]);
  const store = new Quadstore({
    backend: new ClassicLevel(await mkdtemp('quadstore-'), LEVEL_OPTIONS) as never,
    dataFactory: DataFactory,
  });
  await store.open();
  await store.putStream(createReadStream(DATA_FILE).pipe(new StreamParser({ format: 'N-Triples' })), {
    batchSize: 100,
  });
  return store;
}

export const quadstoreLoad: Contender = {
  name: 'quadstore on classic-level',
  role: 'peer',
  runs: 1,
  prepare: () =>
    loadTrial(async () => {
      const store = await loadQuadstore();
      return async () => {
        let count = 0;
        for await (const _ of (await store.getStream({})).iterator) count++;
        await store.close();
        return count;
      };
    }),
};

export const quadstoreQueries: Contender = {
  name: 'quadstore-comunica',
  role: 'peer',
  runs: 3,
  // It needs a quarter of a minute for the queries on any size.
  quickRuns: 0,
  async prepare(size) {
    const { Engine } = await import('quadstore-comunica');
    const store = await loadQuadstore();
    // Its planner estimates from the sizes of LevelDB's files, and so would not see what is still in the write buffer.
    await (store.db as unknown as ClassicLevel).compactRange('\u0000', '\u{10ffff}');
    const engine = new Engine(store);
    const start = async (query: string): Promise<BindingsStream> =>
      (await engine.queryBindings(query)) as unknown as BindingsStream;
    await (await start('SELECT * { ?s ?p ?o } LIMIT 1000')).toArray();
    return queryTrials(size, async (query) => {
      const stream = await start(query);
      let timer: NodeJS.Timeout | undefined;
      const givingUp = new Promise<undefined>((resolve) => {
        timer = setTimeout(() => resolve(undefined), patienceMs(size));
      });
      const rows = await Promise.race([stream.toArray(), givingUp]);
      clearTimeout(timer);
      stream.destroy();
      return rows?.map((row): Row => [...row].map(([variable, term]) => [variable.value, term]));
    });
  },
};

/** Its results cross from WebAssembly as JSON text, which is several times as fast as reading its terms one by one. */
export const oxigraphQueries: Contender = {
  name: 'Oxigraph in memory',
  role: 'peer',
  runs: 7,
  async prepare(size) {
    const { Store } = await import('oxigraph');
    const store = new Store();
    store.load(readFileSync(DATA_FILE, 'utf8'), { format: 'application/n-triples', no_transaction: true });
    return queryTrials(size, (query) =>
      JSON.parse(store.query(query, { results_format: 'json' }) as string).results.bindings.map(Object.entries),
    );
  },
};
