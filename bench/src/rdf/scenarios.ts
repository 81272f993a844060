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
    baseline: quadstoreLoad.name,
  },
  {
    ...shop,
    name: 'rdf/queries',
    description: 'from query text to decoded rows, on a million triples',
    unit: 'queries',
    contenders: [moraineQueries, oxigraphQueries, quadstoreQueries],
    baseline: oxigraphQueries.name,
  },
  {
    ...shop,
    name: 'rdf/large',
    description: 'ten million triples loaded and queried in one process, for its peak memory',
    unit: 'queries',
    size: 10_100_000,
    contenders: [moraineQueries],
    baseline: moraineQueries.name,
  },
];
