import type { JSX } from 'preact';
import type { Query } from '../api.ts';
import { formatCount, formatTime } from '../format.ts';
import { queryLink } from '../shell/routes.ts';
import { Icon } from '../ui/icon.tsx';
import { Empty } from '../ui/messages.tsx';
import { Page } from '../ui/page.tsx';
import { type Column, Table } from '../ui/table.tsx';
import { StatusBadge } from './status.tsx';

const COLUMNS: Column<Query>[] = [
  {
    name: 'Name',
    cell: ({ query_id }) => (
      <a class="name" href={queryLink(query_id)}>
        <bdi>{query_id}</bdi>
      </a>
    ),
  },
  { name: 'Status', cell: (query) => <StatusBadge query={query} /> },
  { name: 'Registered (UTC)', look: 'time', cell: (query) => formatTime(query.registered_at * 1000) },
  { name: 'Reports', look: 'number', cell: (query) => formatCount(query.sequence) },
  { name: 'Late events', look: 'number', cell: (query) => formatCount(query.late_events) },
];

function NewLink({ label }: { label: string }): JSX.Element {
  return (
    <a class="button primary" href="#/new">
      <Icon name="plus" />
      {label}
    </a>
  );
}

export function ListPage({ queries }: { queries: Query[] }): JSX.Element {
  return (
    <Page
      title="Queries"
      summary="Continuous queries run until you stop them, and go on after a restart."
      actions={queries.length > 0 && <NewLink label="New query" />}
    >
      <div class="card">
        {queries.length > 0 ? (
          <Table label="Registered queries" columns={COLUMNS} rows={queries} />
        ) : (
          <Empty icon="queries" title="No continuous queries yet">
            <p>
              A continuous query watches a stream through a window, and reports each time the window closes. The editor
              opens with one that you can run as it is.
            </p>
            <NewLink label="Write the first query" />
          </Empty>
        )}
      </div>
    </Page>
  );
}
