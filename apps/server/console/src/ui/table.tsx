import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { formatCount } from '../format.ts';
import { IconButton } from './controls.tsx';

const PAGE_ROWS = 50;

export interface Column<T> {
  name: string;
  look?: 'number' | 'time';
  cell(row: T): ComponentChildren;
}

interface Props<T> {
  label: string;
  columns: Column<T>[];
  rows: readonly T[];
  /** Turns back to the first page when it becomes true. */
  atStart?: boolean;
  onTurn?(): void;
}

/** Draws one page of rows, so its cost is the same however many there are. */
export function Table<T>({ label, columns, rows, atStart, onTurn }: Props<T>): JSX.Element {
  const [wanted, setWanted] = useState(0);
  useLayoutEffect(() => {
    if (atStart) setWanted(0);
  }, [atStart]);
  const lastPage = Math.max(0, Math.ceil(rows.length / PAGE_ROWS) - 1);
  const page = Math.min(wanted, lastPage);
  const first = page * PAGE_ROWS;
  const shown = rows.slice(first, first + PAGE_ROWS);
  const turn = (pages: number): void => {
    setWanted(page + pages);
    onTurn?.();
  };
  return (
    <>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: what scrolls must take the focus, to scroll by keyboard */}
      <section key={page} class="scroller" tabIndex={0} aria-label={label}>
        <table>
          <thead>
            <tr>
              {columns.map(({ name, look }) => (
                <th key={name} scope="col" class={look}>
                  {name}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {shown.map((row, i) => (
              <tr key={i}>
                {columns.map(({ name, look, cell }) => (
                  <td key={name} class={look}>
                    {cell(row)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </section>
      {lastPage > 0 && (
        <div class="pager">
          <span>
            {formatCount(first + 1)}–{formatCount(first + shown.length)} of {formatCount(rows.length)}
          </span>
          <IconButton icon="previous" label="Previous rows" unavailable={page === 0} onClick={() => turn(-1)} />
          <IconButton icon="next" label="Next rows" unavailable={page === lastPage} onClick={() => turn(1)} />
        </div>
      )}
    </>
  );
}

/** A share from 0 to 1, beside a figure that says the same. */
export function Bar({ share }: { share: number }): JSX.Element {
  return <span class="bar">{share > 0 && <span style={{ width: `${100 * share}%` }} />}</span>;
}
