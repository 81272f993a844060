import type { JSX } from 'preact';
import type { Query } from '../api.ts';

const LOOKS = new Map([
  ['Running', ['good', 'Running']],
  ['WarmingBaseline', ['warning', 'Warming baseline']],
  ['Failed', ['bad', 'Failed']],
]);

export function failureOf({ status }: Query): string | undefined {
  return /^Failed\((.*)\)$/s.exec(status)?.[1];
}

function lookOf({ status }: Query): string[] {
  return LOOKS.get(status.split('(')[0]) ?? ['idle', status];
}

export function StatusDot({ query }: { query: Query }): JSX.Element {
  const [tone, name] = lookOf(query);
  return <span class={`dot ${tone}`} role="img" aria-label={`${name}:`} title={name} />;
}

export function StatusBadge({ query }: { query: Query }): JSX.Element {
  const [tone, name] = lookOf(query);
  return (
    <span class={`badge ${tone}`}>
      <span class={`dot ${tone}`} />
      {name}
    </span>
  );
}
