import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Example } from '../api.ts';
import { CheckLine, describeProblem, useCheck } from '../editor/check.tsx';
import { Editor } from '../editor/editor.tsx';
import { ExamplesCard } from '../editor/side-cards.tsx';
import { useRemembered } from '../remembered.ts';
import { useAction } from '../requests.ts';
import { prefixesOf } from '../results/prefixes.ts';
import { Button } from '../ui/controls.tsx';
import { Empty, Notice } from '../ui/messages.tsx';
import { Card, Page } from '../ui/page.tsx';
import { runSparql } from './protocol.ts';
import { describeRun, ResultCard, type Run } from './result-card.tsx';
import { TEMPLATES } from './templates.ts';

export function SparqlPage({ offered }: { offered: Example[] }): JSX.Element {
  const examples = offered.length > 0 ? offered : TEMPLATES;
  const [text, setText] = useRemembered('sessionStorage', 'draft.sparql', examples[0].text);
  const [last, setLast] = useState<Run | undefined>(undefined);
  const check = useCheck('sparql', text);
  const action = useAction();
  const running = useRef<AbortController>(null);
  useEffect(() => () => running.current?.abort(), []);

  const run = (): Promise<void> =>
    action.run(async () => {
      running.current = new AbortController();
      const { signal } = running.current;
      const began = performance.now();
      try {
        const result = await runSparql(text, signal);
        setLast({ result, began, elapsed: performance.now() - began, prefixes: prefixesOf(text) });
      } catch (error) {
        setLast(undefined);
        throw signal.aborted ? new Error('Cancelled. An update that was already sent may still be applied.') : error;
      }
    });

  return (
    <Page title="SPARQL" summary="Query and update the RDF store, which continuous queries see as static data.">
      <div class="with-aside">
        <div class="card">
          <Editor
            label="SPARQL query or update"
            dialect="sparql"
            text={text}
            problem={check.problem}
            onChange={setText}
          />
          <div class="card-foot">
            <CheckLine check={check} />
            <div class="actions">
              {action.busy && <Button onClick={() => running.current?.abort()}>Cancel</Button>}
              <Button look="primary" icon="play" keys="Control+Enter" unavailable={action.busy} onClick={run}>
                Run
              </Button>
            </div>
          </div>
        </div>
        <ExamplesCard examples={examples} onPick={setText} />
      </div>
      <p class="unseen" role="status">
        {action.busy ? 'Running' : last && describeRun(last)}
      </p>
      {action.error && <Notice tone="bad">{describeProblem(action.error)}</Notice>}
      {last && <ResultCard key={last.began} run={last} />}
      {!last && !action.error && (
        <Card title="Result">
          <Empty icon="sparql" title={action.busy ? 'Running…' : 'Nothing has been run yet'}>
            <p>SELECT gives a table. CONSTRUCT and DESCRIBE are drawn as a graph.</p>
          </Empty>
        </Card>
      )}
    </Page>
  );
}
