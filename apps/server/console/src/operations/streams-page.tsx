import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Stream } from '../api.ts';
import { curlEventFile, curlSampleEvents } from '../curl.ts';
import { formatBytes, formatCount, formatDuration, formatTime } from '../format.ts';
import { openInEditor, queryOver, STARTER_STREAM } from '../queries/templates.ts';
import { usePolled } from '../requests.ts';
import { Button } from '../ui/controls.tsx';
import { Command, Empty, LoadError } from '../ui/messages.tsx';
import { Card, Figures, Page } from '../ui/page.tsx';
import { type Column, Table } from '../ui/table.tsx';

const timeOf = (time?: number | null): string => (time == null ? '–' : formatTime(time));

const COLUMNS: Column<Stream>[] = [
  { name: 'Stream', cell: ({ stream }) => <bdi class="term iri">{stream}</bdi> },
  { name: 'Events', look: 'number', cell: ({ events }) => formatCount(events) },
  { name: 'Quads', look: 'number', cell: ({ quads }) => formatCount(quads) },
  { name: 'Size', look: 'number', cell: ({ bytes }) => formatBytes(bytes) },
  { name: 'First (UTC)', look: 'time', cell: ({ from }) => timeOf(from) },
  { name: 'Last (UTC)', look: 'time', cell: ({ to }) => timeOf(to) },
  { name: 'Kept', look: 'time', cell: ({ retention }) => describeRetention(retention) },
  {
    name: 'Use',
    look: 'number',
    cell: (stream) => (
      <Button look="quiet" icon="queries" onClick={() => openInEditor(queryOver(stream))}>
        Query<span class="unseen"> {stream.stream}</span>
      </Button>
    ),
  },
];

function describeRetention(retention: Stream['retention']): string {
  const limits = [retention?.age && formatDuration(retention.age), retention?.bytes && formatBytes(retention.bytes)];
  return limits.filter(Boolean).join(' or ') || 'for good';
}

function StoredStreams({ streams }: { streams: Stream[] }): JSX.Element {
  const total = (field: 'events' | 'quads' | 'bytes'): number => streams.reduce((sum, each) => sum + each[field], 0);
  return (
    <>
      <Figures
        figures={[
          ['Streams', formatCount(streams.length)],
          ['Events', formatCount(total('events'))],
          ['Quads', formatCount(total('quads'))],
          ['Size of the log', formatBytes(total('bytes'))],
        ]}
      />
      <Card title="Stored streams">
        <Table label="Streams by name" columns={COLUMNS} rows={streams} />
      </Card>
      <Card title="Send events">
        <div class="aside">
          <p>Post CSV, JSON or timestamped N-Quads. A new name begins a new stream.</p>
          <Command text={curlEventFile(streams[0].stream)} />
        </div>
      </Card>
    </>
  );
}

export function StreamsPage(): JSX.Element {
  const { data, error } = usePolled<{ streams: Stream[] }>('api/streams');
  const [now] = useState(Date.now);
  return (
    <Page title="Streams" summary="Every event is stored in its stream's log, whether or not a query reads it.">
      <LoadError error={error} />
      {data && data.streams.length > 0 && <StoredStreams streams={data.streams} />}
      {data?.streams.length === 0 && (
        <div class="card">
          <Empty icon="streams" title="No streams yet">
            <p>A stream begins with its first event. Post CSV, JSON or timestamped N-Quads:</p>
            <Command text={curlSampleEvents(STARTER_STREAM, now - 15_000)} />
          </Empty>
        </div>
      )}
    </Page>
  );
}
