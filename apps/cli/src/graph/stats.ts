import { PropertyGraph } from '@moraine/graph';
import { openForReading } from '../databases.ts';
import { type Cell, textCell } from '../output/cell.ts';
import { print } from '../output/print.ts';
import { Table } from '../output/table.ts';
import { watchForInterruption } from '../terminal/interruption.ts';
import { grouped } from '../terminal/numbers.ts';

function countRow(what: string, name: string, count: number): Cell[] {
  return [textCell(what), textCell(name), { text: grouped(count), isNumber: true }];
}

function countRows(what: string, counts: Map<string, number>): Cell[][] {
  return [...counts].map(([name, count]) => countRow(what, name, count));
}

export async function graphStats(path: string, { format }: { format: 'table' | 'json' }): Promise<void> {
  const signal = watchForInterruption();
  await using db = await openForReading(path);
  await using graph = await PropertyGraph.open(db);
  const stats = await graph.stats();
  const { indexes, types: declaredTypes } = await graph.schema();
  if (format === 'json') {
    const plain = (_: string, value: unknown): unknown => (value instanceof Map ? Object.fromEntries(value) : value);
    return await print(`${JSON.stringify({ ...stats, indexes, declaredTypes }, plain)}\n`, signal);
  }

  const counts = new Table(['what', 'name', 'count']).format([
    countRow('vertices', '', stats.vertices),
    ...countRows('  with label', stats.labels),
    ...countRows('  with property', stats.vertexProperties),
    countRow('edges', '', stats.edges),
    ...countRows('  of type', stats.types),
    ...countRows('  with property', stats.edgeProperties),
  ]);
  const rules = [
    ...indexes.map((index) => ({ ...index, rule: index.unique ? 'unique index' : 'index' })),
    ...declaredTypes.map((declaration) => ({ ...declaration, rule: `type ${declaration.type}` })),
  ].map(({ rule, on = 'vertex', label = '(any)', property }) => [rule, on, label, property].map(textCell));
  const schema = rules.length > 0 ? `\n${new Table(['schema', 'on', 'label', 'property']).format(rules)}` : '';
  await print(counts + schema, signal);
}
