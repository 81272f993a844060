import type { JSX } from 'preact';
import type { Query } from '../api.ts';
import { formatCount } from '../format.ts';
import { StatusDot } from '../queries/status.tsx';
import { Icon, type IconName } from '../ui/icon.tsx';
import { queryLink, type Route } from './routes.ts';
import { Shortcuts } from './shortcuts.tsx';
import { ThemeSwitch } from './theme-switch.tsx';

const PAGES: [IconName, string][] = [
  ['queries', 'Queries'],
  ['sparql', 'SPARQL'],
  ['streams', 'Streams'],
  ['storage', 'Storage'],
  ['backups', 'Backups'],
];
const LISTED_QUERIES = 12;

interface Props {
  route: Route;
  queries: Query[];
  connected: boolean;
  onSkip(): void;
}

export function Sidebar({ route, queries, connected, onSkip }: Props): JSX.Element {
  return (
    <header class="sidebar">
      <button type="button" class="button primary skip" onClick={onSkip}>
        Skip to the page
      </button>
      <a class="brand" href="#/">
        <img src="icon.svg" alt="" width="28" height="28" />
        Moraine
      </a>
      <nav class="pages" aria-label="Pages">
        {PAGES.map(([page, label], i) => (
          <a
            key={page}
            href={`#/${page}`}
            aria-current={route.page === page && (route.id === undefined ? 'page' : 'true')}
            aria-keyshortcuts={String(i + 1)}
          >
            <Icon name={page} />
            {label}
            <span class="key" aria-hidden="true" data-key={i + 1} />
          </a>
        ))}
      </nav>
      <nav class="registered" aria-labelledby="registered">
        <p id="registered">Continuous queries</p>
        {queries.slice(0, LISTED_QUERIES).map((query) => (
          <a key={query.query_id} href={queryLink(query.query_id)} aria-current={route.id === query.query_id && 'page'}>
            <StatusDot query={query} />
            <bdi>{query.query_id}</bdi>
          </a>
        ))}
        {queries.length > LISTED_QUERIES && <a href="#/queries">{formatCount(queries.length - LISTED_QUERIES)} more</a>}
        <a href="#/new" aria-current={route.page === 'new' && 'page'} aria-keyshortcuts="N">
          <Icon name="plus" />
          New query
          <span class="key" aria-hidden="true" data-key="N" />
        </a>
      </nav>
      <div class="tools">
        <p class="connection">
          <span class={connected ? 'dot good' : 'dot warning'} />
          {connected ? 'Connected' : 'Reconnecting'}
        </p>
        <ThemeSwitch />
        <Shortcuts />
      </div>
      <nav class="links" aria-label="About this server">
        <a href="openapi.json">OpenAPI</a>
        <a href="metrics">Metrics</a>
        <a href="licences.txt">Licences</a>
      </nav>
    </header>
  );
}
