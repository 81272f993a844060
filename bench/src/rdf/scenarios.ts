import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Scenario } from '../harness/scenario.ts';
import { moraineLoad, moraineQueries, oxigraphQueries, quadstoreLoad, quadstoreQueries } from './contenders.ts';
import { DATA_FILE, shopData } from './shop-data.ts';

const shop = {
  size: 1_050_000,
  writeData: (folder: string, size: number) => pipeline(shopData(size), createWriteStream(join(folder, DATA_FILE))),
};

export const rdfScenarios: readonly Scenario[] = [
  {
    ...shop,
    name: 'rdf/load',
    description: 'an N-Triples file into a new store on disk',
    unit: 'triples',
    contenders: [moraineLoad, quadstoreLoad],
    targets: [{ atLeast: 8 }],
  },
  {
    ...shop,
    name: 'rdf/queries',
    description: 'from query text to decoded rows, on a store of triples',
    unit: 'queries',
    contenders: [moraineQueries, oxigraphQueries, quadstoreQueries],
    baseline: oxigraphQueries.name,
    targets: [
      { atLeast: 10, against: quadstoreQueries.name, onAverage: true },
      { atLeast: 0.5, onAverage: true },
    ],
  },
  {
    ...shop,
    name: 'rdf/large',
    description: 'a large store loaded and queried in one process, for its peak memory',
    unit: 'queries',
    size: 10_100_000,
    // At other sizes it would be `rdf/queries` again.
    quickSize: 0,
    growthSize: 0,
    contenders: [moraineQueries],
    targets: [{ figure: 'Peak MB', atMost: 1000 }],
  },
];
