import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { type Examples, type Query, Refusal } from '../api.ts';
import { BackupsPage } from '../operations/backups-page.tsx';
import { StoragePage } from '../operations/storage-page.tsx';
import { StreamsPage } from '../operations/streams-page.tsx';
import { ListPage } from '../queries/list-page.tsx';
import { NewPage } from '../queries/new-page.tsx';
import { QueryPage } from '../queries/query-page.tsx';
import { usePolled } from '../requests.ts';
import { SparqlPage } from '../sparql/sparql-page.tsx';
import { Empty, Notice } from '../ui/messages.tsx';
import { focusHeading, Page } from '../ui/page.tsx';
import { Toasts } from '../ui/toasts.tsx';
import { queryLink, type Route, useRoute } from './routes.ts';
import { Sidebar } from './sidebar.tsx';

/** The bare address shows something alive if there is any. */
function Start({ queries }: { queries: Query[] }): null {
  useEffect(() => {
    const running = queries.find((query) => query.is_running);
    location.replace(running ? queryLink(running.query_id) : '#/queries');
  }, []);
  return null;
}

function Missing({ what }: { what: string }): JSX.Element {
  return (
    <Page title="Not found">
      <div class="card">
        <Empty icon="queries" title={`There is no ${what}`}>
          <a class="button" href="#/queries">
            See all queries
          </a>
        </Empty>
      </div>
    </Page>
  );
}

function pageOf({ page, id }: Route, queries: Query[], refresh: () => Promise<void>, examples?: Examples): JSX.Element {
  switch (page) {
    case '':
      return <Start queries={queries} />;
    case 'queries': {
      if (id === undefined) return <ListPage queries={queries} />;
      const query = queries.find((each) => each.query_id === id);
      if (!query) return <Missing what={`query named “${id}”`} />;
      return <QueryPage key={`${query.registered_at} ${id} ${query.query_text}`} query={query} refresh={refresh} />;
    }
    case 'new':
      return <NewPage offered={examples?.continuous ?? []} queries={queries} refresh={refresh} />;
    case 'sparql':
      return <SparqlPage offered={examples?.sparql ?? []} />;
    case 'streams':
      return <StreamsPage />;
    case 'storage':
      return <StoragePage />;
    case 'backups':
      return <BackupsPage />;
    default:
      return <Missing what="such page" />;
  }
}

export function App(): JSX.Element {
  const route = useRoute();
  const { data, error, refresh } = usePolled<{ details: Query[] }>('api/queries?details=true', 1000);
  const examples = usePolled<Examples>('api/examples', 60_000);
  const health = usePolled('health', 5000);
  return (
    <div class="shell">
      <Sidebar route={route} queries={data?.details ?? []} connected={!error} onSkip={focusHeading} />
      <main>
        {error && (
          <Notice tone="warning">
            {error instanceof Refusal ? `The server says: ${error.message}.` : 'The server does not answer.'} Trying
            again…
          </Notice>
        )}
        {!error && health.error instanceof Refusal && (
          <Notice tone="bad">Storage has failed: {health.error.message}</Notice>
        )}
        {data && (examples.data || examples.error) && pageOf(route, data.details, refresh, examples.data)}
      </main>
      <Toasts />
    </div>
  );
}
