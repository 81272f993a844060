import { booleanTerm, parseTerm, type Row } from '../results/terms.ts';

export const KEPT_REPORTS = 1000;
const KEPT_ROWS = 20_000;

export interface ReportMessage {
  type: 'result';
  source: 'live' | 'historical';
  timestamp: number;
  sequence: number;
  bindings: Record<string, string>[];
  triples?: Record<string, string>[];
  boolean?: boolean;
}

export class Report {
  readonly timestamp: number;
  readonly historical: boolean;
  readonly size: number;
  #read: () => Row[];

  constructor({ timestamp, source, bindings, triples, boolean }: ReportMessage) {
    this.timestamp = timestamp;
    this.historical = source === 'historical';
    const records = triples ?? bindings;
    this.size = boolean === undefined ? records.length : 1;
    this.#read = () =>
      boolean === undefined
        ? records.map((record) => new Map(Object.entries(record).map(([name, text]) => [name, parseTerm(text)])))
        : [new Map([['answer', booleanTerm(boolean)]])];
  }

  /** Parsed on first use: in a flood, most reports are dropped before they are shown. */
  get rows(): Row[] {
    const rows = this.#read();
    this.#read = () => rows;
    return rows;
  }
}

/** The latest reports, within bounds that keep the page quick. The very latest stays whatever its size. */
export class ReportBuffer {
  #reports: Report[] = [];
  #rows = 0;

  add(message: ReportMessage): void {
    const report = new Report(message);
    this.#reports.push(report);
    this.#rows += report.size;
    while (this.#reports.length > KEPT_REPORTS || (this.#rows > KEPT_ROWS && this.#reports.length > 1)) {
      this.#rows -= this.#reports.shift()?.size ?? 0;
    }
  }

  snapshot(): Report[] {
    return [...this.#reports];
  }
}
