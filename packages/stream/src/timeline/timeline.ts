import type { EventBatch } from '@moraine/rdf';
import type { LiveShape, WindowDefinition } from '../rspql/window-clause.ts';
import { createWindow, type Window } from '../windows/window.ts';
import type { Arrival } from './arrival.ts';
import { isAtOrBefore, type Position, type Run } from './event-queue.ts';
import { Intake, type IntakeRules, type IntakeState } from './intake.ts';
import type { Instant, Policy } from './policy.ts';
import { Watermark } from './watermark.ts';

const NEVER = Number.POSITIVE_INFINITY;

export interface TimelineSettings {
  readonly windows: readonly Omit<WindowDefinition<LiveShape>, 'name'>[];
  readonly policy: Policy;
  readonly lateness: number;
  readonly maxJump: number | undefined;
  readonly idleTimeout: number | undefined;
}

export interface TimelineHost extends Omit<IntakeRules, 'misses'> {
  /** A batch's quads on the engine's term ids, good until the next sweep. */
  intern(batch: EventBatch): Int32Array;
  readonly keepsCheckpoints: boolean;
}

/** With the arrivals from `replay.sequence` up to `nextSequence`, it gives back the windows as they were at `position`. */
export interface Checkpoint {
  readonly replay: IntakeState;
  readonly nextSequence: number;
  readonly position: Position;
  /** Per window, how many events it had been given. */
  readonly accepted: readonly number[];
}

/** Windows moving through event time. It turns arrivals into the instants at which their queries are evaluated. */
export class Timeline {
  readonly windows: readonly Window[];
  readonly intake: Intake;
  readonly #settings: TimelineSettings;
  readonly #host: TimelineHost;
  #position: Position = { time: Number.NEGATIVE_INFINITY, order: -1 };
  /** The instants of the tick under way, as one. */
  #pending: { time: number; closed: boolean } | undefined;

  constructor(settings: TimelineSettings, host: TimelineHost, nextSequence: number) {
    this.#settings = settings;
    this.#host = host;
    this.windows = settings.windows.map(({ shape }) => createWindow(shape));
    const watermark = new Watermark(
      settings.windows.map(({ stream }) => stream),
      settings.lateness,
      settings.maxJump,
    );
    const misses: IntakeRules['misses'] = (stream, time, mark) =>
      this.#windowsOn(stream).some((window) => window.misses(time, mark));
    this.intake = new Intake(watermark, { timeline: host.timeline, onLate: host.onLate, misses }, nextSequence);
  }

  get isEmpty(): boolean {
    return this.windows.every(({ content }) => content.size === 0);
  }

  /** In the windows, and waiting for the watermark. */
  get heldTriples(): number {
    return this.windows.reduce((sum, { content }) => sum + content.held, this.intake.queue.quads);
  }

  /** Call it only when `nextInstant` has nothing, so that the instants never depend on how far evaluation lags. */
  admit(arrival: Arrival): void {
    this.intake.admit(arrival, this.#host.keepsCheckpoints);
  }

  /**
   * Moves on to the next instant that is due. Unless `wantsRepeats`, instants at which no content changes are passed
   * over, so that a gap in time costs nothing.
   */
  nextInstant(wantsRepeats: boolean): Instant | undefined {
    const { tick, strategies, onClose, period } = this.#settings.policy;
    for (;;) {
      const eventTime = this.intake.queue.first?.time ?? NEVER;
      const boundary = Math.min(this.#nextChange(), this.#repeats(wantsRepeats) ? this.#nextRegularBoundary() : NEVER);
      const horizon = this.#horizon(eventTime);
      const time = Math.min(boundary, eventTime);
      const pending = this.#pending;
      const timeHasPassed =
        pending && (Math.min(time, horizon) > pending.time || (time > horizon && this.intake.watermark.allFinished));
      // A close between two periods is no instant, and would give the pending one later content.
      const batchIsOver = time > horizon || (onClose && period !== undefined && time % period !== 0);
      if (pending && (tick === 'tuple' || (tick === 'time' ? timeHasPassed : batchIsOver))) {
        this.#pending = undefined;
        const instant = {
          ...pending,
          changed: this.#hasChanges(),
          size: this.windows.reduce((sum, { content }) => sum + content.size, 0),
        };
        if (strategies.every((accepts) => accepts(instant))) return instant;
      } else if (time > horizon) {
        if (horizon > this.#position.time && this.#position.time > -NEVER)
          this.#position = { time: horizon, order: -1 };
        return undefined;
      } else if (boundary <= eventTime) {
        this.#cross(boundary);
      } else {
        this.#release({ time: horizon, order: NEVER });
      }
    }
  }

  /** Take it right after an instant. */
  checkpoint(): Checkpoint {
    const oldest = Math.min(this.#position.time, ...this.windows.map((window) => window.oldestTime));
    const { nextSequence } = this.intake;
    return {
      replay: this.intake.stateBefore(oldest),
      nextSequence,
      position: { ...this.#position },
      accepted: this.windows.map(({ accepted }) => accepted),
    };
  }

  /** Call it on a new timeline, with the checkpoint's arrivals. It yields now and then, for the caller to pause. */
  *restore({ replay, nextSequence, position, accepted }: Checkpoint, arrivals: readonly Arrival[]): Generator<void> {
    const { intake } = this;
    intake.restore(replay);
    for (const arrival of arrivals) yield this.admit(arrival);
    intake.nextSequence = nextSequence;
    for (const [i, { stream }] of this.#settings.windows.entries())
      this.windows[i].accepted = accepted[i] - intake.queue.countThrough(stream, position);
    for (;;) {
      const { first } = intake.queue;
      const eventTime = first && isAtOrBefore(first.time, first.order, position) ? first.time : NEVER;
      const boundary = this.#nextChange();
      if (boundary <= Math.min(eventTime, position.time)) yield this.#cross(boundary);
      else if (eventTime < NEVER) yield this.#release(position);
      else break;
    }
    this.#position = { ...position };
    this.#pending = undefined;
  }

  #windowsOn(stream: string): Window[] {
    return this.windows.filter((_, i) => this.#settings.windows[i].stream === stream);
  }

  #hasChanges(): boolean {
    return this.windows.some(({ content }) => content.changes.length > 0);
  }

  /** The end of input lets all events through, and closes every window that still holds one. */
  #horizon(nextEventTime: number): number {
    const { watermark } = this.intake;
    if (!watermark.allFinished) return watermark.value;
    return Math.max(
      watermark.value,
      nextEventTime < NEVER ? nextEventTime : -NEVER,
      ...this.windows.map((window) => window.lastOccupiedClose),
    );
  }

  #repeats(wantsRepeats: boolean): boolean {
    const { onChange, nonEmpty, strategies } = this.#settings.policy;
    if (this.#position.time === -NEVER) return false;
    if (this.#hasChanges() && !this.#pending) return true;
    return (
      !onChange &&
      (!nonEmpty || (!this.isEmpty && (wantsRepeats || strategies.length > 0 || this.#pending !== undefined)))
    );
  }

  /** The next close or period. */
  #nextRegularBoundary(): number {
    const { onClose, period } = this.#settings.policy;
    const { time } = this.#position;
    if (period) return (Math.floor(time / period) + 1) * period;
    return onClose ? Math.min(...this.windows.map((window) => window.closeAfter(time))) : NEVER;
  }

  /** The next boundary at which some window shows other events than now. */
  #nextChange(): number {
    const { onClose, period } = this.#settings.policy;
    const change = Math.min(
      ...this.windows.map((window) => (onClose ? window.nextClosedChange : window.nextOpenChange)),
    );
    return onClose || !period ? change : (Math.floor(Math.max(change, this.#position.time) / period) + 1) * period;
  }

  #cross(time: number): void {
    const { onClose, period } = this.#settings.policy;
    let closed = false;
    for (const window of this.windows) {
      const closes = window.closeAfter(time - 1) === time;
      closed ||= closes;
      // A period ends just before its time, as a window does.
      if (!onClose) window.showOpen(period ? time - 1 : time);
      else if (closes) window.showClosed(time);
    }
    this.#position = { time, order: -1 };
    this.#offer(time, closed);
  }

  /** Gives events to the windows, up to the first that makes an instant, the next possible boundary, or `limit`. */
  #release(limit: Position): void {
    const { onClose, period } = this.#settings.policy;
    const { stream, batch } = this.intake.queue.first as Run;
    const windows = this.#windowsOn(stream);
    const quads = this.#host.intern(batch);
    let boundary: number | undefined;
    const position = this.#position;
    this.intake.queue.drainFirst((run, last) => {
      const { at, end, time, order } = run;
      let closed = false;
      for (const window of windows) {
        window.accepted++;
        if (!window.accept(quads, batch.starts[at], batch.starts[at + 1], batch.times[at], time)) continue;
        closed = true;
        if (onClose) window.showClosed(time);
      }
      position.time = time;
      position.order = order;
      const showsAtOnce = !onClose && !period;
      if (showsAtOnce) for (const window of windows) window.showOpen(time);
      if (showsAtOnce || (closed && onClose)) {
        this.#offer(time, closed);
        return false;
      }
      // The next event may end the tick that is under way.
      if (this.#pending && batch.times[at + 1] !== time) return false;
      boundary ??= Math.min(this.#nextRegularBoundary(), ...this.windows.map((window) => window.closeAfter(time)));
      if (!this.#pending && at + 1 < end) this.#acceptAlike(run, windows, quads, boundary, last);
      return run.at + 1 < end && batch.times[run.at + 1] < boundary;
    }, limit);
  }

  /** Gives the windows, in one go, the run's next events that they all treat alike. The run is left at the last of them. */
  #acceptAlike(run: Run, windows: readonly Window[], quads: Int32Array, boundary: number, last: Position): void {
    const { times, starts } = run.batch;
    const first = run.at + 1;
    let until = boundary;
    for (const window of windows) until = Math.min(until, window.alikeUntil(times[first]));
    let end = first;
    while (end < run.end && times[end] < until && isAtOrBefore(times[end], run.order + end - run.at, last)) end++;
    if (end === first) return;
    for (const window of windows) {
      window.accepted += end - first;
      window.accept(quads, starts[first], starts[end], times[first], times[first]);
    }
    run.at = end - 1;
    run.order += end - first;
    run.time = times[end - 1];
    this.#position.time = run.time;
    this.#position.order = run.order;
  }

  #offer(time: number, closed: boolean): void {
    const { onClose, onChange, period } = this.#settings.policy;
    if ((onClose && !closed) || (onChange && !this.#hasChanges()) || (period && time % period !== 0)) return;
    this.#pending = { time, closed: closed || (this.#pending?.closed ?? false) };
  }
}
