import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { curlTurtleFile } from '../curl.ts';
import { counted, formatDuration } from '../format.ts';
import type { Prefixes } from '../results/prefixes.ts';
import { termColumns } from '../results/term-view.tsx';
import { Segments } from '../ui/controls.tsx';
import { Command, Empty } from '../ui/messages.tsx';
import { Card } from '../ui/page.tsx';
import { Table } from '../ui/table.tsx';
import { GraphView } from './graph-view.tsx';
import type { Result } from './protocol.ts';

export interface Run {
  result: Result;
  prefixes: Prefixes;
  began: number;
  elapsed: number;
}

const VIEWS: [string, string][] = [
  ['drawing', 'Drawing'],
  ['table', 'Table'],
];

export function describeRun({ result, elapsed }: Run): string {
  const what = 'rows' in result ? counted(result.rows.length, result.kind === 'graph' ? 'triple' : 'row') : 'Done';
  return `${what} in ${formatDuration(Math.ceil(elapsed))}`;
}

function bodyOf({ result, prefixes }: Run, drawn: boolean): JSX.Element {
  if (result.kind === 'update') return <Empty icon="check" title="The update was applied" />;
  if (result.kind === 'boolean') return <p class="answer">{String(result.answer)}</p>;
  const { columns, rows } = result;
  if (rows.length === 0) {
    return (
      <Empty icon="sparql" title="Nothing matches">
        <p>Events are not in the RDF store: continuous queries read those. To add a Turtle file to the store:</p>
        <Command text={curlTurtleFile()} />
      </Empty>
    );
  }
  if (drawn) return <GraphView triples={rows} prefixes={prefixes} />;
  return <Table label="Rows of the result" columns={termColumns(columns, rows, prefixes)} rows={rows} />;
}

export function ResultCard({ run }: { run: Run }): JSX.Element {
  const [view, setView] = useState('drawing');
  const drawable = run.result.kind === 'graph' && run.result.rows.length > 0;
  return (
    <Card
      title="Result"
      tools={
        <>
          <span class="quiet-text">{describeRun(run)}</span>
          {drawable && <Segments label="View of the result" value={view} options={VIEWS} onChange={setView} />}
        </>
      }
    >
      {bodyOf(run, drawable && view === 'drawing')}
    </Card>
  );
}
