import type { TokenReader } from './token-reader.ts';

/** The windows `[c - range, c)` over a stream, for every multiple `c` of `step`. */
export interface WindowDefinition {
  readonly name: string;
  readonly stream: string;
  readonly range: number;
  readonly step: number;
}

const UNSUPPORTED = Object.entries({
  LOG: 'A historical window (ON LOG)',
  START: 'A historical window (START and END)',
  OFFSET: 'A historical window (OFFSET)',
  COUNT: 'A count window',
  ELEMENTS: 'A count window',
  SESSION: 'A session window',
  REPORT: 'REPORT',
  TICK: 'TICK',
});

function refuseUnsupported(reader: TokenReader): void {
  for (const [keyword, feature] of UNSUPPORTED) if (reader.sees(keyword)) throw reader.unsupported(feature);
}

/** Reads what follows FROM NAMED WINDOW. */
export function readWindowClause(reader: TokenReader): WindowDefinition {
  const name = reader.name('the window');
  reader.expect('ON');
  refuseUnsupported(reader);
  reader.accept('STREAM');
  const stream = reader.name('a stream');
  reader.expect('[');
  refuseUnsupported(reader);
  reader.expect('RANGE');
  const range = reader.positiveDuration();
  const step = reader.accept('STEP') ? reader.positiveDuration() : range;
  refuseUnsupported(reader);
  reader.expect(']');
  return { name, stream, range, step };
}
