import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { formatTime } from '../format.ts';
import type { Prefixes } from '../results/prefixes.ts';
import { termColumns } from '../results/term-view.tsx';
import type { Row } from '../results/terms.ts';
import { Button } from '../ui/controls.tsx';
import { Card } from '../ui/page.tsx';
import { type Column, Table } from '../ui/table.tsx';
import type { Report } from './report-buffer.ts';

interface Entry {
  report: Report;
  row: Row;
}

const WINDOW_END: Column<Entry> = {
  name: 'Window end (UTC)',
  look: 'time',
  cell: ({ report, row }) => (
    <span class={row === report.rows[0] ? 'report-start' : undefined}>
      {formatTime(report.timestamp)}
      {report.historical && <span class="term-note">history</span>}
    </span>
  ),
};

interface Props {
  reports: Report[];
  columns: string[];
  prefixes: Prefixes;
  paused: boolean;
  onPause(paused: boolean): void;
}

export function ResultsCard({ reports, columns, prefixes, paused, onPause }: Props): JSX.Element {
  const entries = useMemo(
    () => reports.toReversed().flatMap((report) => report.rows.map((row) => ({ report, row }))),
    [reports],
  );
  const sample = entries.slice(0, 100).map(({ row }) => row);
  const values = termColumns(columns, sample, prefixes).map(
    (column): Column<Entry> => ({ ...column, cell: ({ row }) => column.cell(row) }),
  );
  return (
    <Card
      title="Results"
      tools={
        <Button
          look={paused ? 'primary' : 'quiet'}
          icon={paused ? 'play' : 'pause'}
          keys="P"
          onClick={() => onPause(!paused)}
        >
          {paused ? 'Resume' : 'Pause'}
        </Button>
      }
    >
      {/* Older pages would slide away under the reader, so turning to them pauses. */}
      <Table
        label="Rows, newest first"
        columns={[WINDOW_END, ...values]}
        rows={entries}
        onTurn={() => onPause(true)}
        atStart={!paused}
      />
    </Card>
  );
}
