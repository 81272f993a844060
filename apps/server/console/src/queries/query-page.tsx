import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Explanation, Query } from '../api.ts';
import { useCheck } from '../editor/check.tsx';
import { Editor } from '../editor/editor.tsx';
import { Plan } from '../editor/side-cards.tsx';
import { counted } from '../format.ts';
import { useAction } from '../requests.ts';
import { prefixesOf } from '../results/prefixes.ts';
import { columnsOf } from '../results/terms.ts';
import { Segments } from '../ui/controls.tsx';
import { Notice } from '../ui/messages.tsx';
import { Card, Page } from '../ui/page.tsx';
import { ChartCard } from './chart-card.tsx';
import { useFeed } from './feed.ts';
import { NoReports } from './no-reports.tsx';
import { QueryActions } from './query-actions.tsx';
import type { Report } from './report-buffer.ts';
import { ResultsCard } from './results-card.tsx';
import { failureOf, StatusBadge } from './status.tsx';

function TextCard({ text, plan }: { text: string; plan?: string }): JSX.Element {
  const [view, setView] = useState('text');
  const views: [string, string][] = [
    ['text', 'Text'],
    ['plan', 'Plan'],
  ];
  return (
    <Card title="Query" tools={<Segments label="View of the query" value={view} options={views} onChange={setView} />}>
      {view === 'text' ? <Editor label="Text of the query" dialect="janusql" text={text} /> : <Plan plan={plan} />}
    </Card>
  );
}

function summaryOf(query: Query, sequence: number, explanation?: Explanation): string {
  const streams = new Set([...(explanation?.streams ?? []), ...(explanation?.logged_streams ?? [])]);
  const facts = [counted(Math.max(query.sequence, sequence), 'report'), counted(query.late_events, 'late event')];
  return [...(streams.size > 0 ? [`Reads ${[...streams].join(', ')}`] : []), ...facts].join(' · ');
}

export function QueryPage({ query, refresh }: { query: Query; refresh(): Promise<void> }): JSX.Element {
  const feed = useFeed(query);
  const [frozen, setFrozen] = useState<Report[] | undefined>(undefined);
  const { explanation } = useCheck('janusql', query.query_text);
  const action = useAction();

  const reports = frozen ?? feed.reports;
  const prefixes = useMemo(() => prefixesOf(query.query_text), []);
  const columns = useMemo(
    () =>
      columnsOf(
        reports.flatMap(({ rows }) => rows.slice(0, 1)),
        explanation?.form === 'SELECT' ? explanation.variables : [],
      ),
    [reports, explanation],
  );
  const failure = failureOf(query) ?? (query.is_running && feed.error);

  return (
    <Page
      title={query.query_id}
      badge={<StatusBadge query={query} />}
      summary={summaryOf(query, feed.sequence, explanation)}
      actions={<QueryActions query={query} action={action} refresh={refresh} />}
    >
      {action.error && <Notice tone="bad">{action.error.message}</Notice>}
      {failure && <Notice tone="bad">{failure}</Notice>}
      {explanation?.warnings?.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
      {feed.skipped > 0 && (
        <Notice tone="warning">This page fell behind, and skipped {counted(feed.skipped, 'report')}.</Notice>
      )}
      {reports.length > 0 && <ChartCard reports={reports} columns={columns} prefixes={prefixes} />}
      <div class="halves">
        {reports.length > 0 ? (
          <ResultsCard
            reports={reports}
            columns={columns}
            prefixes={prefixes}
            paused={frozen !== undefined}
            onPause={(paused) => setFrozen(paused ? reports : undefined)}
          />
        ) : (
          <Card title="Results">
            <NoReports query={query} explanation={explanation} />
          </Card>
        )}
        <TextCard text={query.query_text} plan={explanation?.plan} />
      </div>
    </Page>
  );
}
