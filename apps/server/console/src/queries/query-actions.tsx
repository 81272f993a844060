import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { post, type Query, queryPath, request } from '../api.ts';
import type { Action } from '../requests.ts';
import { Button } from '../ui/controls.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { toast } from '../ui/toasts.tsx';
import { openInEditor } from './templates.ts';

export function QueryActions(props: { query: Query; action: Action; refresh(): Promise<void> }): JSX.Element {
  const { query, action, refresh } = props;
  const [confirming, setConfirming] = useState(false);
  const path = queryPath(query.query_id);
  const running = query.is_running;

  async function startOrStop(): Promise<void> {
    await post(`${path}/${running ? 'stop' : 'start'}`);
    await refresh();
    toast(running ? 'Query stopped' : 'Query started');
  }

  async function remove(): Promise<void> {
    if (running) await post(`${path}/stop`);
    await request(path, { method: 'DELETE' });
    location.hash = '#/queries';
    await refresh();
    toast('Query deleted');
  }

  return (
    <>
      <Button
        look={running ? undefined : 'primary'}
        icon={running ? 'stop' : 'play'}
        keys="Shift+S"
        unavailable={action.busy}
        onClick={() => action.run(startOrStop)}
      >
        {running ? 'Stop' : 'Start'}
      </Button>
      <Button icon="edit" onClick={() => openInEditor(query.query_text)}>
        Edit a copy
      </Button>
      <Button icon="trash" unavailable={action.busy} onClick={() => setConfirming(true)}>
        Delete
      </Button>
      {confirming && (
        <Dialog
          title="Delete this query?"
          dismiss="Keep it"
          danger={{ label: running ? 'Stop and delete' : 'Delete for good', onConfirm: () => action.run(remove) }}
          onClose={() => setConfirming(false)}
        >
          <p>
            <bdi class="name">{query.query_id}</bdi> and its reports will be gone. The events that it read stay stored.
          </p>
        </Dialog>
      )}
    </>
  );
}
