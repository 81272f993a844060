import type { PolicyClauses } from './policy-clauses.ts';
import type { TokenReader } from './token-reader.ts';

export type LiveShape =
  /** `[c - range, c)` for every `c` that is `firstClose` plus a multiple of `step`. Without one, every multiple of `step`. */
  | { readonly type: 'time'; readonly range: number; readonly step: number; readonly firstClose?: number }
  | { readonly type: 'count'; readonly size: number; readonly step: number }
  | { readonly type: 'session'; readonly gap: number };

export type HistoricalShape =
  | { readonly type: 'fixed'; readonly start: number; readonly end: number }
  | { readonly type: 'sliding'; readonly offset: number; readonly range: number; readonly step: number };

export interface WindowDefinition<Shape = LiveShape | HistoricalShape> {
  readonly name: string;
  readonly stream: string;
  readonly shape: Shape;
}

export function isHistorical(window: WindowDefinition): window is WindowDefinition<HistoricalShape> {
  return window.shape.type === 'fixed' || window.shape.type === 'sliding';
}

export function isLive(window: WindowDefinition): window is WindowDefinition<LiveShape> {
  return !isHistorical(window);
}

/** Reads what follows FROM NAMED WINDOW. */
export function readWindowClause(reader: TokenReader, policy: PolicyClauses): WindowDefinition {
  const name = reader.name('the window');
  reader.expect('ON');
  const isOnLog = !reader.accept('STREAM') && reader.accept('LOG');
  const stream = reader.name('a stream');
  reader.expect('[');
  // Janus also writes ON STREAM for history, so the brackets decide.
  const shape = readHistoricalShape(reader) ?? (isOnLog ? undefined : readLiveShape(reader));
  if (!shape) throw reader.expected(isOnLog ? 'START or OFFSET' : 'RANGE, ELEMENTS, SESSION, START or OFFSET');
  while (policy.accept(reader));
  reader.expect(']');
  return { name, stream, shape };
}

function readRangeAndStep(reader: TokenReader): { range: number; step: number } {
  const range = reader.positiveDuration();
  return { range, step: reader.accept('STEP') ? reader.positiveDuration() : range };
}

function readLiveShape(reader: TokenReader): LiveShape | undefined {
  if (reader.accept('RANGE')) return { type: 'time', ...readRangeAndStep(reader) };
  if (reader.accept('SESSION')) return { type: 'session', gap: reader.positiveDuration() };
  if (!reader.accept('ELEMENTS') && !reader.accept('COUNT')) return undefined;
  const size = reader.positiveCount();
  return { type: 'count', size, step: reader.accept('STEP') ? reader.positiveCount() : size };
}

function readHistoricalShape(reader: TokenReader): HistoricalShape | undefined {
  if (reader.accept('OFFSET')) {
    const offset = reader.positiveDuration();
    reader.expect('RANGE');
    return { type: 'sliding', offset, ...readRangeAndStep(reader) };
  }
  if (!reader.accept('START')) return undefined;
  const start = reader.time();
  reader.expect('END');
  return { type: 'fixed', start, end: reader.time(start) };
}
