import { unique } from '../algebra/variables.ts';

/** The variables that something further up will read. An operator drops the others, which keeps its state small. */
export type Needed = ReadonlySet<string>;

export function also(needed: Iterable<string>, ...more: (readonly string[])[]): Needed {
  return new Set([...needed, ...more.flat()]);
}

export function among(columns: Iterable<string>, needed: Needed): string[] {
  return unique([...columns].filter((column) => needed.has(column)));
}
