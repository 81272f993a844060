import type { ReportCondition, Tick } from '../timeline/policy.ts';
import type { TokenReader } from './token-reader.ts';

const CONDITIONS = Object.entries({
  ON_WINDOW_CLOSE: 'close',
  ON_CONTENT_CHANGE: 'change',
  NON_EMPTY_CONTENT: 'non-empty',
} as const);
const TICKS = Object.entries({ TUPLE_DRIVEN: 'tuple', TIME_DRIVEN: 'time', BATCH_DRIVEN: 'batch' } as const);

/** REPORT and TICK. They may stand among the FROM clauses or in a window's brackets, and hold for the whole query. */
export class PolicyClauses {
  report: ReportCondition[] | undefined;
  tick: Tick | undefined;

  /** Reads one clause, if one comes next. */
  accept(reader: TokenReader): boolean {
    const differs = (earlier: unknown, now: unknown): boolean =>
      earlier !== undefined && JSON.stringify(earlier) !== JSON.stringify(now);
    const conflict =
      reader.sees('REPORT') || reader.sees('TICK')
        ? reader.error('this differs from an earlier clause; a query has one REPORT and one TICK')
        : undefined;
    if (reader.accept('REPORT')) {
      const conditions = [readCondition(reader)];
      while (reader.accept('AND') || reader.accept(',')) conditions.push(readCondition(reader));
      if (differs(this.report, conditions)) throw conflict;
      this.report = conditions;
    } else if (reader.accept('TICK')) {
      const tick = TICKS.find(([keyword]) => reader.accept(keyword))?.[1];
      if (!tick) throw reader.expected('TUPLE_DRIVEN, TIME_DRIVEN or BATCH_DRIVEN');
      if (differs(this.tick, tick)) throw conflict;
      this.tick = tick;
    }
    return conflict !== undefined;
  }
}

function readCondition(reader: TokenReader): ReportCondition {
  if (reader.accept('PERIODIC')) return { every: reader.positiveDuration() };
  const condition = CONDITIONS.find(([keyword]) => reader.accept(keyword))?.[1];
  if (!condition) throw reader.expected('ON_WINDOW_CLOSE, ON_CONTENT_CHANGE, NON_EMPTY_CONTENT or PERIODIC');
  return condition;
}
