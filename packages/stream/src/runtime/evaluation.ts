import type { TermHolder } from '@moraine/rdf/internal';
import { type DictionaryTerms, IncrementalView, Rows, type TextRow } from '@moraine/sparql';
import { Report } from '../report.ts';
import type { ContinuousQueryDefinition } from '../rspql/parse-rspql.ts';
import { TimeWindow } from '../windows/time-window.ts';
import { Watermark } from '../windows/watermark.ts';
import type { InternedBatch } from './interned-batch.ts';

/** The semantics of one continuous query: which closes are due, and what each reports. Nothing here waits. */
export class Evaluation implements TermHolder {
  readonly #definition: ContinuousQueryDefinition;
  readonly #windows: TimeWindow[];
  readonly #watermark: Watermark;
  readonly #view: IncrementalView;
  /** Changes to static data, each for the closes after the watermark at which it came. */
  readonly #staticChanges: { after: number; triples: Rows }[] = [];
  #lastClose = Number.NEGATIVE_INFINITY;
  #windowsAreEmpty = true;
  /** Whether a close that changes nothing would still report. */
  #repeats = false;

  constructor(definition: ContinuousQueryDefinition, terms: DictionaryTerms, lateness: number) {
    const { source, query, windows } = definition;
    this.#definition = definition;
    this.#windows = windows.map((window) => new TimeWindow(window));
    this.#watermark = new Watermark(
      windows.map(({ stream }) => stream),
      lateness,
    );
    this.#view = new IncrementalView(
      source,
      query.select,
      terms,
      windows.map(({ name }) => name),
    );
  }

  get inputIsFinished(): boolean {
    return this.#watermark.allFinished;
  }

  /** Takes the events from `from` up to `to`, and gives the number of late ones. */
  addEvents(stream: string, batch: InternedBatch, from: number, to: number): number {
    const windows = this.#windows.filter(({ definition }) => definition.stream === stream);
    const watermark = this.#watermark;
    let lateEvents = 0;
    for (let event = from; event < to; event++) {
      let isLate = false;
      for (const window of windows) isLate = window.add(batch, event, watermark.value) || isLate;
      if (isLate) lateEvents++;
      watermark.observe(stream, batch.times[event]);
    }
    return lateEvents;
  }

  changeStatic(triples: Rows): void {
    this.#staticChanges.push({ after: this.#watermark.value, triples });
  }

  finishStream(stream: string): void {
    this.#watermark.finish(stream);
  }

  /** The next close that is due and may report. All others are passed over, so a gap in time costs nothing. */
  nextClose(): number | undefined {
    const windows = this.#windows;
    const closeAfter = (time: number): number => Math.min(...windows.map((window) => window.closeAfter(time)));
    const close = Math.min(
      ...windows.map((window) => window.nextChange),
      this.#repeats ? closeAfter(this.#lastClose) : Number.POSITIVE_INFINITY,
      this.#staticChanges.length > 0 && !this.#windowsAreEmpty
        ? closeAfter(this.#staticChanges[0].after)
        : Number.POSITIVE_INFINITY,
    );
    const endOfInput = this.inputIsFinished ? windows.map((window) => window.lastOccupiedClose) : [];
    return close <= Math.max(this.#watermark.value, ...endOfInput) ? close : undefined;
  }

  evaluate(close: number): Report | undefined {
    const { id, operator } = this.#definition;
    const view = this.#view;
    const changes = [this.#takeStaticChanges(close), ...this.#windows.map((window) => window.slideTo(close))];
    const wereEmpty = this.#windowsAreEmpty;
    const areEmpty = this.#windows.every((window) => window.isEmpty);

    // While all windows are empty the result counts as no rows, whatever the view holds (COUNT gives it one).
    let rows: TextRow[] = operator === 'DStream' && areEmpty && !wereEmpty ? view.rows() : [];
    view.update(changes);
    if (!areEmpty) {
      if (operator === 'RStream' || (operator === 'IStream' && wereEmpty)) rows = view.rows();
      else if (!wereEmpty) rows = view.difference(operator === 'IStream' ? 1 : -1);
    }

    this.#lastClose = close;
    this.#windowsAreEmpty = areEmpty;
    this.#repeats = operator === 'RStream' && rows.length > 0;
    return rows.length > 0 ? new Report(id, close, view.variables, rows) : undefined;
  }

  markTerms(inUse: Uint8Array): void {
    for (const window of this.#windows) window.markTerms(inUse);
    for (const { triples } of this.#staticChanges) triples.markTerms(inUse);
    this.#view.markTerms(inUse);
  }

  #takeStaticChanges(close: number): Rows {
    const due = new Rows(3);
    while (this.#staticChanges[0]?.after < close) {
      const [{ triples }] = this.#staticChanges.splice(0, 1);
      for (let i = 0; i < triples.length; i++) due.appendCopy(triples.cells, 3 * i, triples.weights[i]);
    }
    return due;
  }
}
