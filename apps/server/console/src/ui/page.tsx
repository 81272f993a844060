import type { ComponentChildren, JSX } from 'preact';
import { useId, useLayoutEffect } from 'preact/hooks';

export function focusHeading(): void {
  document.querySelector('h1')?.focus();
}

interface PageProps {
  title: string;
  badge?: ComponentChildren;
  summary?: ComponentChildren;
  actions?: ComponentChildren;
  children: ComponentChildren;
}

export function Page({ title, badge, summary, actions, children }: PageProps): JSX.Element {
  useLayoutEffect(() => {
    document.title = `${title} · Moraine`;
    // As after a page load, a screen reader begins at the top of what is new, unless the page chose a better place.
    if (!document.activeElement?.closest('main')) focusHeading();
    scrollTo(0, 0);
  }, [title]);
  return (
    <>
      <div class="page-head">
        <div class="titles">
          <div class="title">
            <h1 tabIndex={-1}>
              <bdi>{title}</bdi>
            </h1>
            {badge}
          </div>
          {summary && <p>{summary}</p>}
        </div>
        <div class="actions">{actions}</div>
      </div>
      {children}
    </>
  );
}

export function Card(props: { title: string; tools?: ComponentChildren; children: ComponentChildren }): JSX.Element {
  const id = useId();
  return (
    <section class="card" aria-labelledby={id}>
      <div class="card-head">
        <h2 id={id}>{props.title}</h2>
        <div class="actions">{props.tools}</div>
      </div>
      {props.children}
    </section>
  );
}

export function Figures({ figures }: { figures: [name: string, value: string][] }): JSX.Element {
  return (
    <dl class="figures">
      {figures.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
