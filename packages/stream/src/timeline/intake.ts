import type { EventBatch } from '@moraine/rdf';
import type { Arrival, Input } from './arrival.ts';
import { EventQueue, type Run } from './event-queue.ts';
import type { StreamProgress, Watermark, WatermarkState } from './watermark.ts';

/** All that must be known to take up the arrivals again from `sequence` on. */
export interface IntakeState {
  readonly sequence: number;
  readonly watermark: WatermarkState;
  readonly events: number;
  readonly lateEvents: number;
}

export interface IntakeRules {
  readonly timeline: number;
  /** Whether an event comes too late for a window. It is asked only of events behind the watermark. */
  misses(stream: string, time: number, watermark: number): boolean;
  onLate(stream: string, batch: EventBatch, event: number): void;
}

/** Takes arrivals in: moves the watermark, notes what is late, and queues the events. */
export class Intake {
  readonly watermark: Watermark;
  readonly queue = new EventQueue();
  lateEvents = 0;
  /** The sequence of the next arrival. */
  nextSequence: number;
  readonly #rules: IntakeRules;
  #events = 0;
  /** Arrivals whose events may still be in a window, each with the state before it. */
  readonly #recent: { before: IntakeState; latest: number }[] = [];
  #oldestRecent = 0;

  constructor(watermark: Watermark, rules: IntakeRules, nextSequence: number) {
    this.watermark = watermark;
    this.#rules = rules;
    this.nextSequence = nextSequence;
  }

  admit({ sequence, inputs }: Arrival, remembers: boolean): void {
    const before = remembers ? this.#state() : undefined;
    let latest = Number.NEGATIVE_INFINITY;
    for (const input of inputs) {
      const progress = this.watermark.progressOf(input.stream);
      if (!progress) continue;
      if (input.type === 'events') latest = Math.max(latest, this.#enqueue(input, progress));
      else if (input.type === 'advance') this.watermark.advance(progress, input.time);
      else if (input.type === 'close') this.watermark.setState(progress, 'finished');
      else if (input.timeline === this.#rules.timeline) this.watermark.setState(progress, 'idle');
    }
    if (before && latest > Number.NEGATIVE_INFINITY) this.#recent.push({ before, latest });
    this.nextSequence = sequence + 1;
  }

  /** The state from which a replay brings back every event from `time` on. */
  stateBefore(time: number): IntakeState {
    while (this.#recent[this.#oldestRecent]?.latest < time) this.#oldestRecent++;
    if (2 * this.#oldestRecent > this.#recent.length) {
      this.#recent.splice(0, this.#oldestRecent);
      this.#oldestRecent = 0;
    }
    return this.#recent[this.#oldestRecent]?.before ?? this.#state();
  }

  restore({ sequence, watermark, events, lateEvents }: IntakeState): void {
    this.nextSequence = sequence;
    this.watermark.restore(watermark);
    this.#events = events;
    this.lateEvents = lateEvents;
  }

  #state(): IntakeState {
    return {
      sequence: this.nextSequence,
      watermark: this.watermark.save(),
      events: this.#events,
      lateEvents: this.lateEvents,
    };
  }

  /** Gives the latest time that it queued. */
  #enqueue({ stream, batch, from, to }: Extract<Input, { type: 'events' }>, progress: StreamProgress): number {
    const { watermark } = this;
    let run: Run | undefined;
    let previous = Number.POSITIVE_INFINITY;
    let latest = Number.NEGATIVE_INFINITY;
    for (let event = from; event < to; event++, this.#events++) {
      const time = batch.times[event];
      const isBehind = time < watermark.value;
      if (isBehind && this.#rules.misses(stream, time, watermark.value)) {
        this.lateEvents++;
        this.#rules.onLate(stream, batch, event);
      }
      const queuedTime = isBehind ? watermark.value : time;
      if (run && !isBehind && time >= previous) run.end++;
      else run = this.queue.add({ stream, batch, at: event, end: event + 1, time: queuedTime, order: this.#events });
      previous = queuedTime;
      latest = Math.max(latest, queuedTime);
      watermark.observe(progress, time);
    }
    this.queue.quads += batch.starts[to] - batch.starts[from];
    return latest;
  }
}
