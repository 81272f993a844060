import { WindowContent } from './content.ts';
import { SlotList } from './slot-list.ts';
import type { Window } from './window.ts';

interface Session {
  /** When its first event was given. */
  readonly start: number;
  end: number;
  readonly shown: SlotList;
  readonly unshown: SlotList;
}

/** A stream's events up to a silence of `gap`. The window closes when that silence is complete. */
export class SessionWindow implements Window {
  readonly content = new WindowContent();
  accepted = 0;
  lastOccupiedClose = Number.NEGATIVE_INFINITY;
  readonly #gap: number;
  #open: Session | undefined;
  /** Earlier sessions that are still held. */
  #ended: Session[] = [];

  constructor(gap: number) {
    this.#gap = gap;
  }

  get oldestTime(): number {
    return (this.#ended[0] ?? this.#open)?.start ?? Number.POSITIVE_INFINITY;
  }

  get nextClosedChange(): number {
    return this.#open?.end ?? Number.POSITIVE_INFINITY;
  }

  get nextOpenChange(): number {
    return this.#open?.unshown.length ? Number.NEGATIVE_INFINITY : this.nextClosedChange;
  }

  /** It may belong to a session that has closed. */
  misses(): boolean {
    return true;
  }

  accept(quads: Int32Array, first: number, end: number, time: number, now: number): boolean {
    this.#endIfSilent(now);
    if (time + this.#gap <= (this.#open?.start ?? now)) return false;
    this.#open ??= { start: now, end: now, shown: new SlotList(), unshown: new SlotList() };
    this.content.hold(quads, first, end, this.#open.unshown);
    this.#open.end = Math.max(this.#open.end, time + this.#gap);
    this.lastOccupiedClose = this.#open.end;
    return false;
  }

  alikeUntil(time: number): number {
    return time;
  }

  closeAfter(time: number): number {
    return this.#open && this.#open.end > time ? this.#open.end : Number.POSITIVE_INFINITY;
  }

  showClosed(close: number): void {
    this.#showOnlyOpen();
    this.#endIfSilent(close);
  }

  showOpen(now: number): void {
    this.#endIfSilent(now);
    this.#showOnlyOpen();
  }

  #endIfSilent(now: number): void {
    if (!this.#open || this.#open.end > now) return;
    this.#ended.push(this.#open);
    this.#open = undefined;
  }

  #showOnlyOpen(): void {
    const open = this.#open;
    if (open) {
      this.content.show(open.unshown);
      open.shown.append(open.unshown);
      open.unshown.clear();
    }
    for (const { shown, unshown } of this.#ended) {
      this.content.drop(shown);
      this.content.drop(unshown, false);
    }
    this.#ended = [];
  }
}
