import type { Term } from '@moraine/rdf';
import type { QueryDescription, Report } from '@moraine/stream';
import { type Cell, termCell, textCell } from './cell.ts';
import { csvLine } from './csv.ts';
import { Table } from './table.ts';

export interface ReportFormat {
  /** Printed once, even if no report follows. */
  readonly preamble: string;
  format(report: Report): string;
}

function columnsOf({ form, variables }: QueryDescription): readonly string[] {
  return { SELECT: variables, CONSTRUCT: ['subject', 'predicate', 'object'], ASK: ['answer'] }[form];
}

/** A report without rows, which tells of a silence, is its time alone. */
function rowsOf(report: Report, time: Cell, query: QueryDescription): Cell[][] {
  if (query.form === 'ASK') return [[time, textCell(String(report.boolean))]];
  const rows =
    query.form === 'SELECT'
      ? report.bindings.map((row) => query.variables.map((variable) => row.get(variable)))
      : report.triples.map(({ subject, predicate, object }) => [subject, predicate, object] as Term[]);
  return (rows.length > 0 ? rows : [columnsOf(query).map(() => undefined)]).map((terms) => [
    time,
    ...terms.map(termCell),
  ]);
}

export const REPORT_FORMATS = {
  table(query: QueryDescription): ReportFormat {
    const table = new Table(['window end', ...columnsOf(query)]);
    const timeOf = ({ timestamp }: Report): Cell => textCell(new Date(timestamp).toISOString().replace('.000Z', 'Z'));
    return { preamble: '', format: (report) => table.format(rowsOf(report, timeOf(report), query)) };
  },

  ndjson(): ReportFormat {
    return { preamble: '', format: (report) => `${JSON.stringify(report)}\n` };
  },

  csv(query: QueryDescription): ReportFormat {
    // No variable's name holds a space.
    const timeHeader = query.variables.includes('timestamp') ? 'window end' : 'timestamp';
    const timeOf = ({ timestamp }: Report): Cell => ({ text: String(timestamp), isNumber: true });
    return {
      preamble: csvLine([timeHeader, ...columnsOf(query)].map(textCell)),
      format: (report) =>
        rowsOf(report, timeOf(report), query)
          .map((cells) => csvLine(cells))
          .join(''),
    };
  },
};

export type ReportFormatName = keyof typeof REPORT_FORMATS;
