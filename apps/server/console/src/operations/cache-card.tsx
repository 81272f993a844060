import type { JSX } from 'preact';
import { counted, formatBytes, formatPercent } from '../format.ts';
import { COLOURS } from '../results/colours.ts';
import { Card } from '../ui/page.tsx';

export interface Cache {
  capacity: number;
  used: number;
  hits?: number | null;
  misses?: number | null;
  kinds: Record<string, { entries: number; bytes: number }>;
}

export function CacheCard({ cache }: { cache: Cache }): JSX.Element {
  const { capacity, used } = cache;
  const [hits, misses] = [cache.hits ?? 0, cache.misses ?? 0];
  const kinds = Object.entries(cache.kinds)
    .filter(([, { bytes }]) => bytes > 0)
    .map(([name, usage], i) => ({ ...usage, name: name.replaceAll('-', ' '), colour: COLOURS[i % COLOURS.length] }));
  const lookups = `${counted(hits, 'hit')}, ${counted(misses, 'miss', 'misses')}`;
  return (
    <Card
      title="Block cache"
      tools={
        <span class="quiet-text">
          {hits + misses > 0
            ? `${formatPercent(hits, hits + misses)} found in the cache · ${lookups}`
            : 'No lookups yet'}
        </span>
      }
    >
      <div class="cache">
        <p>
          <b>{formatBytes(used)}</b> of {formatBytes(capacity)} in use ({formatPercent(used, capacity)})
        </p>
        <div class="meter">
          {kinds.map(({ name, bytes, colour }) => (
            <span key={name} style={{ width: `${(100 * bytes) / capacity}%`, background: colour }} />
          ))}
        </div>
        <ul>
          {kinds.map(({ name, entries, bytes, colour }) => (
            <li key={name}>
              <span class="swatch" style={{ color: colour }} />
              {name}
              <span class="quiet-text">
                {formatBytes(bytes)} in {counted(entries, 'entry', 'entries')}
              </span>
            </li>
          ))}
        </ul>
        {kinds.length === 0 && <p>The cache fills as table files are read. Recent writes are served from memory.</p>}
      </div>
    </Card>
  );
}
