import { type FamilySummary, summarize } from '@moraine/kv/internal';
import prettyBytes from 'pretty-bytes';
import { openForReading } from '../databases.ts';
import { type Cell, textCell } from '../output/cell.ts';
import { Table } from '../output/table.ts';
import { countCell, sizeCell } from './cells.ts';
import { layerOf } from './layers.ts';
import { type JsonFlag, perform, sentence } from './outcome.ts';

function describeOptions({ options }: FamilySummary): string {
  const nameOf = (value: unknown): string =>
    typeof value === 'object' ? JSON.stringify(value).replaceAll('"', '') : String(value);
  return Object.entries(options)
    .map(([name, value]) => `${name}=${nameOf(value)}`)
    .join(' ');
}

function rowOf(family: FamilySummary): Cell[] {
  const layer = layerOf(family.name);
  return [
    textCell(family.name),
    countCell(family.estimatedKeys),
    sizeCell(family.tableBytes + family.blobBytes),
    countCell(family.tableFiles + family.blobFiles),
    countCell(family.unflushedEntries),
    textCell(layer ? `(${layer})` : describeOptions(family)),
  ];
}

export function stats(path: string, flags: JsonFlag): Promise<void> {
  return perform('opening', flags, async () => {
    await using db = await openForReading(path);
    const all = await summarize(db);
    const { tableAndBlobBytes, logBytes } = all;
    const isOurs = ({ name }: FamilySummary): number => Number(layerOf(name) !== undefined);
    const families = all.families.toSorted((one, other) => isOurs(one) - isOurs(other));
    const table = new Table(['family', 'keys (about)', 'size', 'files', 'unflushed', 'options']);
    const total = `${prettyBytes(tableAndBlobBytes)} in table and blob files, ${prettyBytes(logBytes)} in the write-ahead log`;
    return {
      json: { path: db.path, ...all, families: families.map((family) => ({ ...family, layer: layerOf(family.name) })) },
      text: `${table.format(families.map(rowOf))}\n${sentence(total)}`,
    };
  });
}
