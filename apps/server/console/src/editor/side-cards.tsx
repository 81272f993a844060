import type { JSX } from 'preact';
import type { Example } from '../api.ts';
import { Card } from '../ui/page.tsx';

export function ExamplesCard({ examples, onPick }: { examples: Example[]; onPick(text: string): void }): JSX.Element {
  return (
    <Card title="Examples">
      <ul class="examples">
        {examples.map(({ title, text }) => (
          <li key={title}>
            <button type="button" onClick={() => onPick(text)}>
              {title}
            </button>
          </li>
        ))}
      </ul>
    </Card>
  );
}

export function Plan({ plan }: { plan?: string }): JSX.Element {
  if (!plan) return <p class="aside">A valid query shows here how it will be evaluated.</p>;
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: what scrolls must take the focus, to scroll by keyboard
    <section class="scroller plan" tabIndex={0} aria-label="Operators of the plan">
      <pre>{plan}</pre>
    </section>
  );
}
