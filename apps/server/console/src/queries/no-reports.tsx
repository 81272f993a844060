import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Explanation, Query } from '../api.ts';
import { curlEventFile, curlSampleEvents } from '../curl.ts';
import { Command, Empty } from '../ui/messages.tsx';
import { STARTER_STREAM } from './templates.ts';

export function NoReports({ query, explanation }: { query: Query; explanation?: Explanation }): JSX.Element {
  const [now] = useState(Date.now);
  if (query.sequence > 0) return <Empty icon="queries" title="Loading reports…" />;
  if (!query.is_running) {
    return (
      <Empty icon="play" title="Not running">
        <p>Start the query to see its results here. Its live windows take the events that come from then on.</p>
      </Empty>
    );
  }
  const stream = explanation?.streams?.[0];
  if (stream === undefined) return <Empty icon="queries" title="No reports yet" />;
  return (
    <Empty icon="queries" title="Waiting for the first report">
      <p>
        A window closes when an event from beyond its end arrives, and is reported if it has rows. Send some events:
      </p>
      <Command text={stream === STARTER_STREAM ? curlSampleEvents(stream, now) : curlEventFile(stream)} />
    </Empty>
  );
}
