import type { LiveShape } from '../rspql/window-clause.ts';
import type { WindowContent } from './content.ts';
import { CountWindow } from './count-window.ts';
import { SessionWindow } from './session-window.ts';
import { TimeWindow } from './time-window.ts';

/**
 * A window gets its events in time order, and shows either its latest closed content or what its earliest open window
 * holds so far. A timeline uses one of the two for good. A time that never comes is Infinity.
 */
export interface Window {
  readonly content: WindowContent;
  /** How many events it has been given, this one included. The timeline counts. */
  accepted: number;
  /** No event that it holds or shows was given before this time. */
  readonly oldestTime: number;
  /** The last close that the end of input owes to the events so far. */
  readonly lastOccupiedClose: number;
  /** When `showClosed`, and `showOpen`, would next change the content. The latter may be past. */
  readonly nextClosedChange: number;
  readonly nextOpenChange: number;

  /** Whether an event behind the watermark is too late for a window that it belongs in. */
  misses(time: number, watermark: number): boolean;
  /** Takes the quads from `first` up to `end` as one event. `now` is later than `time` if it is late. True if that closes a window. */
  accept(quads: Int32Array, first: number, end: number, time: number, now: number): boolean;
  /** Punctual events from `time` up to this one may be accepted as one, for they enter and leave together. */
  alikeUntil(time: number): number;
  closeAfter(time: number): number;
  showClosed(close: number): void;
  showOpen(now: number): void;
}

export function createWindow(shape: LiveShape): Window {
  if (shape.type === 'time') return new TimeWindow(shape);
  return shape.type === 'count' ? new CountWindow(shape.size, shape.step) : new SessionWindow(shape.gap);
}
