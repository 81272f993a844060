import type { JSX } from 'preact';
import { post } from '../api.ts';
import { formatBytes, formatCount, formatDuration, formatTime } from '../format.ts';
import { useAction, usePolled } from '../requests.ts';
import { Button } from '../ui/controls.tsx';
import { Command, Empty, LoadError, Notice } from '../ui/messages.tsx';
import { Card, Page } from '../ui/page.tsx';
import { type Column, Table } from '../ui/table.tsx';
import { toast } from '../ui/toasts.tsx';

interface Backup {
  id: number;
  created_at: number;
  bytes: number;
  files: number;
  problems?: string[];
}

interface Target {
  name: string;
  every_ms?: number | null;
  keep?: number | null;
  last_error?: string | null;
  backups: Backup[];
}

const COLUMNS: Column<Backup>[] = [
  {
    name: 'Backup',
    cell: ({ id, problems = [] }) => (
      <>
        <span class="name">#{id}</span>
        {problems.length > 0 && <p class="check bad">{problems.join('; ')}</p>}
      </>
    ),
  },
  { name: 'Made (UTC)', look: 'time', cell: ({ created_at }) => formatTime(created_at - (created_at % 1000)) },
  { name: 'Files', look: 'number', cell: ({ files }) => formatCount(files) },
  { name: 'Size', look: 'number', cell: ({ bytes }) => formatBytes(bytes) },
];

function scheduleOf({ every_ms, keep }: Target): string {
  const when = every_ms ? `Every ${formatDuration(every_ms)}` : 'On request';
  return `${when} · keeps ${keep ? `the last ${formatCount(keep)}` : 'all'}`;
}

function TargetCard({ target, refresh }: { target: Target; refresh(): Promise<void> }): JSX.Element {
  const action = useAction();
  const failure = action.error?.message ?? target.last_error;
  async function backUp(): Promise<void> {
    await post('api/backups', { target: target.name });
    await refresh();
    toast('Backup made');
  }
  return (
    <Card
      title={target.name}
      tools={
        <>
          <span class="quiet-text">{scheduleOf(target)}</span>
          <Button look="primary" icon="backups" unavailable={action.busy} onClick={() => action.run(backUp)}>
            {action.busy ? 'Backing up…' : 'Back up now'}
          </Button>
        </>
      }
    >
      {failure && <Notice tone="bad">The last backup failed: {failure}</Notice>}
      {target.backups.length > 0 ? (
        <Table
          label={`Backups in ${target.name}`}
          columns={COLUMNS}
          rows={target.backups.toSorted((a, b) => b.id - a.id)}
        />
      ) : (
        <Empty icon="backups" title="No backups here yet">
          <p>The first copies the whole database, and later ones only the files that are new.</p>
        </Empty>
      )}
    </Card>
  );
}

export function BackupsPage(): JSX.Element {
  const { data, error, refresh } = usePolled<{ targets: Target[] }>('api/backups', 5000);
  return (
    <Page
      title="Backups"
      summary="A backup holds events, queries and the RDF store, and is made while the server runs."
    >
      <LoadError error={error} />
      {data?.targets.map((target) => (
        <TargetCard key={target.name} target={target} refresh={refresh} />
      ))}
      {data?.targets.some(({ backups }) => backups.length > 0) && (
        <p class="quiet-text">
          To restore one into a new folder: <code>moraine backup restore BACKUPS DIR --id N</code>
        </p>
      )}
      {data?.targets.length === 0 && (
        <div class="card">
          <Empty icon="backups" title="No place for backups yet">
            <p>Only whoever starts the server can say where backups go. Start it with a folder for them:</p>
            <Command text="moraine serve --db data --backup-to backups" />
          </Empty>
        </div>
      )}
    </Page>
  );
}
