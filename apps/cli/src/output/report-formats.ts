import type { Report } from '@moraine/stream';
import { type Cell, termCell, textCell } from './cell.ts';
import { csvLine } from './csv.ts';
import { Table } from './table.ts';

export interface ReportFormat {
  /** Printed once, even if no report follows. */
  readonly preamble: string;
  format(report: Report): string;
}

function rowsOf(report: Report, time: Cell, variables: readonly string[]): Cell[][] {
  return report.bindings.map((row) => [time, ...variables.map((variable) => termCell(row.get(variable)))]);
}

export const REPORT_FORMATS = {
  table(variables: readonly string[]): ReportFormat {
    const table = new Table(['window end', ...variables]);
    const timeOf = ({ timestamp }: Report): Cell => textCell(new Date(timestamp).toISOString().replace('.000Z', 'Z'));
    return { preamble: '', format: (report) => table.format(rowsOf(report, timeOf(report), variables)) };
  },

  ndjson(): ReportFormat {
    return { preamble: '', format: (report) => `${JSON.stringify(report)}\n` };
  },

  csv(variables: readonly string[]): ReportFormat {
    // No variable's name holds a space.
    const timeHeader = variables.includes('timestamp') ? 'window end' : 'timestamp';
    const timeOf = ({ timestamp }: Report): Cell => ({ text: String(timestamp), isNumber: true });
    return {
      preamble: csvLine([timeHeader, ...variables].map(textCell)),
      format: (report) => rowsOf(report, timeOf(report), variables).map(csvLine).join(''),
    };
  },
};

export type ReportFormatName = keyof typeof REPORT_FORMATS;
