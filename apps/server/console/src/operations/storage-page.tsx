import type { JSX } from 'preact';
import { formatBytes, formatCount } from '../format.ts';
import { usePolled } from '../requests.ts';
import { LoadError, Notice } from '../ui/messages.tsx';
import { Card, Figures, Page } from '../ui/page.tsx';
import { Bar, type Column, Table } from '../ui/table.tsx';
import { type Cache, CacheCard } from './cache-card.tsx';

interface Family {
  name: string;
  estimated_keys: number;
  table_files: number;
  table_bytes: number;
  unflushed_entries: number;
}

interface Storage {
  path: string;
  temporary: boolean;
  table_bytes: number;
  log_bytes: number;
  rdf_quads: number;
  families: Family[];
  cache: Cache;
}

function columnsOf(tableBytes: number): Column<Family>[] {
  return [
    { name: 'Family', cell: ({ name }) => <bdi class="name">{name}</bdi> },
    { name: 'Keys (estimate)', look: 'number', cell: (family) => formatCount(family.estimated_keys) },
    { name: 'Not yet flushed', look: 'number', cell: (family) => formatCount(family.unflushed_entries) },
    { name: 'Table files', look: 'number', cell: (family) => formatCount(family.table_files) },
    {
      name: 'On disk',
      look: 'number',
      cell: (family) => (
        <>
          {formatBytes(family.table_bytes)}
          <Bar share={family.table_bytes / (tableBytes || 1)} />
        </>
      ),
    },
  ];
}

export function StoragePage(): JSX.Element {
  const { data, error } = usePolled<Storage>('ops/storage');
  return (
    <Page title="Storage" summary={data ? `RocksDB, in ${data.path}` : 'RocksDB'}>
      <LoadError error={error} />
      {data?.temporary && (
        <Notice tone="warning">
          This database is temporary, and is deleted when the server stops. Start it with <code>--db DIR</code> to keep
          the data.
        </Notice>
      )}
      {data && (
        <>
          <Figures
            figures={[
              ['Table files', formatBytes(data.table_bytes)],
              ['Write-ahead log', formatBytes(data.log_bytes)],
              ['Quads in the RDF store', formatCount(data.rdf_quads)],
              ['Column families', formatCount(data.families.length)],
            ]}
          />
          <CacheCard cache={data.cache} />
          <Card title="Column families">
            <Table label="Families by name" columns={columnsOf(data.table_bytes)} rows={data.families} />
          </Card>
        </>
      )}
    </Page>
  );
}
