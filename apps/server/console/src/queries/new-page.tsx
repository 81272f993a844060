import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { type Example, post, type Query, queryPath } from '../api.ts';
import { CheckLine, describeProblem, explain, useCheck } from '../editor/check.tsx';
import { Editor } from '../editor/editor.tsx';
import { ExamplesCard, Plan } from '../editor/side-cards.tsx';
import { useRemembered } from '../remembered.ts';
import { useAction } from '../requests.ts';
import { queryLink } from '../shell/routes.ts';
import { Button, Select } from '../ui/controls.tsx';
import { Notice } from '../ui/messages.tsx';
import { Card, Page } from '../ui/page.tsx';
import { toast } from '../ui/toasts.tsx';
import { DRAFT, TEMPLATES } from './templates.ts';

/** The end of the IRI after REGISTER, numbered if it is taken. */
function freeName(iri: string | undefined, queries: Query[]): string {
  const base = /[\p{L}\p{N}_-]*$/u.exec(iri ?? '')?.[0] || 'query';
  const taken = new Set(queries.map((query) => query.query_id));
  let name = base;
  for (let number = 2; taken.has(name); number++) name = `${base}-${number}`;
  return name;
}

interface Props {
  /** The server's own examples, which suit its data. */
  offered: Example[];
  queries: Query[];
  refresh(): Promise<void>;
}

export function NewPage({ offered, queries, refresh }: Props): JSX.Element {
  const examples = offered.length > 0 ? offered : TEMPLATES;
  const [text, setText] = useRemembered('sessionStorage', DRAFT, examples[0].text);
  const [name, setName] = useState('');
  const [baseline, setBaseline] = useState('aggregate');
  const check = useCheck('janusql', text);
  const action = useAction();
  const readsBaseline = check.explanation?.predicates?.some((iri) => iri.startsWith('https://janus.rs/baseline#'));

  const register = (start: boolean): Promise<void> =>
    action.run(async () => {
      const id = name.trim() || freeName((await explain('janusql', text)).id, queries);
      await post('api/queries', { query_id: id, janusql: text, baseline_mode: baseline });
      try {
        if (start) await post(`${queryPath(id)}/start`);
      } catch (error) {
        throw new Error(`“${id}” is registered, but did not start: ${(error as Error).message}`);
      }
      await refresh();
      toast(start ? 'Query started' : 'Query registered');
      location.hash = queryLink(id);
    });

  return (
    <Page title="New query" summary="RSP-QL over live streams, or Janus-QL over their history too.">
      {action.error && <Notice tone="bad">{describeProblem(action.error)}</Notice>}
      <div class="with-aside">
        <div class="stack">
          <div class="card tall-editor">
            <Editor
              label="Continuous query"
              dialect="janusql"
              text={text}
              problem={check.problem}
              focused
              onChange={setText}
            />
            <CheckLine check={check} />
            <div class="card-foot">
              <label class="field">
                Name
                <input
                  value={name}
                  placeholder={freeName(check.explanation?.id, queries)}
                  spellcheck={false}
                  onInput={(event) => setName(event.currentTarget.value)}
                />
              </label>
              {readsBaseline && (
                <Select
                  label="Baseline"
                  value={baseline}
                  options={[
                    ['aggregate', 'All windows'],
                    ['last', 'Last window'],
                  ]}
                  onChange={setBaseline}
                />
              )}
              <div class="actions">
                <Button unavailable={action.busy} onClick={() => register(false)}>
                  Register only
                </Button>
                <Button
                  look="primary"
                  icon="play"
                  keys="Control+Enter"
                  unavailable={action.busy}
                  onClick={() => register(true)}
                >
                  Register and start
                </Button>
              </div>
            </div>
          </div>
          <Card title="Plan">
            <Plan plan={check.explanation?.plan} />
          </Card>
        </div>
        <ExamplesCard examples={examples} onPick={setText} />
      </div>
    </Page>
  );
}
