import type { Blueprint } from '@moraine/stream/internal';
import { mergeResults, type Result } from '../plan/merge.ts';
import type { Progress } from '../queries/records.ts';

type Cursor = NonNullable<Progress['cursors']>[number];

interface Source {
  /** The last link whose results are all merged. */
  cursor: Cursor;
  /** Those after it. */
  links: { readonly cursor: Cursor; readonly latest: number }[];
  results: Result[];
  through: number;
  failure?: string;
}

/** Makes reports of the partitions' results. A close is merged once every partition has said that it is past it. */
export class Merger {
  readonly #blueprint: Blueprint;
  readonly #sources: Source[];
  #progress: Progress;

  constructor(blueprint: Blueprint, partitions: number, progress: Progress) {
    this.#blueprint = blueprint;
    this.#progress = progress;
    this.#sources = Array.from({ length: partitions }, (_, partition) => ({
      cursor: progress.cursors?.[partition] ?? { sequence: 0, lateEvents: 0 },
      links: [],
      results: [],
      through: Number.NEGATIVE_INFINITY,
    }));
  }

  /** The partitions that are furthest behind. Reading no others keeps what waits here small. */
  get awaited(): number[] {
    const through = this.#through;
    return this.#sources.flatMap((source, partition) => (source.through === through ? [partition] : []));
  }

  /** The sequence of the last link that was added. */
  positionIn(partition: number): number {
    const source = this.#sources[partition];
    return (source.links.at(-1) ?? source).cursor.sequence;
  }

  add(partition: number, sequence: number, { through, lateEvents, end }: Progress, results: readonly Result[]): void {
    const source = this.#sources[partition];
    let latest = Number.NEGATIVE_INFINITY;
    for (const result of results) {
      if (result.timestamp > this.#progress.through) source.results.push(result);
      latest = Math.max(latest, result.timestamp);
    }
    // A successor has to read a partition's end again.
    source.links.push({ cursor: { sequence, lateEvents }, latest: end ? Number.NaN : latest });
    source.through = end && end.failure === undefined ? Number.POSITIVE_INFINITY : through;
    source.failure = end?.failure;
  }

  merge(): { progress: Progress; reports: Result[] } {
    const through = Math.max(this.#progress.through, this.#through);
    const due = this.#sources.flatMap(({ results }) => results.filter(({ timestamp }) => timestamp <= through));
    for (const source of this.#sources) {
      source.results = source.results.filter(({ timestamp }) => timestamp > through);
      while (source.links[0]?.latest <= through) source.cursor = source.links.splice(0, 1)[0].cursor;
    }
    const reports = mergeResults(this.#blueprint, due);
    const failure = this.awaited.map((partition) => this.#sources[partition].failure).find((one) => one !== undefined);
    const isOver = failure !== undefined || through === Number.POSITIVE_INFINITY;
    this.#progress = {
      ...this.#progress,
      through,
      sequence: this.#progress.sequence + reports.length,
      cursors: this.#sources.map(({ cursor }) => cursor),
      lateEvents: this.#sources.reduce((sum, source) => sum + (source.links.at(-1) ?? source).cursor.lateEvents, 0),
      end: isOver ? { isStopped: failure === undefined, failure } : undefined,
    };
    return { progress: this.#progress, reports };
  }

  get #through(): number {
    return Math.min(...this.#sources.map(({ through }) => through));
  }
}
