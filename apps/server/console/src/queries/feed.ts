import { useEffect, useMemo, useState } from 'preact/hooks';
import { type Query, queryPath, urlOf } from '../api.ts';
import { KEPT_REPORTS, type Report, ReportBuffer, type ReportMessage } from './report-buffer.ts';

const REDRAW_MS = 250;
/** Reports come in bursts, and the first of one is not worth drawing alone. */
const GATHER_MS = 40;
/** A page that is more reports behind than this jumps to the present. */
const MAX_BEHIND = 10_000;

type Message = ReportMessage | { type: 'lagged'; dropped_messages: number } | { type: 'error'; error: string };

export interface FeedState {
  reports: Report[];
  /** That of the latest report received. */
  sequence: number;
  /** How many reports went by unseen, between ones that were received. */
  skipped: number;
  error?: string;
}

/** Follows one query's reports across stops and restarts, with none twice. */
class Feed {
  readonly #onChange: (state: FeedState) => void;
  #buffer = new ReportBuffer();
  #state: Omit<FeedState, 'reports'> = { sequence: 0, skipped: 0 };
  #socket?: WebSocket;
  #delivered = false;
  #redraw?: number;
  #drawnAt = -REDRAW_MS;
  /** The query's sequence when the server last described it. */
  #described = 0;

  constructor(onChange: (state: FeedState) => void) {
    this.#onChange = onChange;
  }

  /** Called whenever the server has described the query, which is thus also the pace of reconnecting. */
  follow({ query_id, is_running, sequence }: Query): void {
    // Numbers go back only if the database was restored from a backup.
    if (sequence < this.#described) this.#forget();
    this.#described = sequence;
    // A socket on a slow link gets to deliver something first, or none ever would.
    if (this.#delivered && sequence - this.#state.sequence > MAX_BEHIND) this.#disconnect();
    if (this.#socket || !(is_running || sequence > this.#state.sequence)) return;
    const after = Math.max(this.#state.sequence, sequence - KEPT_REPORTS);
    const socket = new WebSocket(urlOf(`${queryPath(query_id)}/results?after=${after}`).replace(/^http/, 'ws'));
    socket.onmessage = ({ data }) => this.#receive(JSON.parse(data));
    socket.onclose = () => {
      this.#socket = undefined;
    };
    this.#socket = socket;
    this.#delivered = false;
  }

  close(): void {
    clearTimeout(this.#redraw);
    this.#disconnect();
  }

  #disconnect(): void {
    const socket = this.#socket;
    if (!socket) return;
    this.#socket = undefined;
    socket.onmessage = socket.onclose = null;
    // Browsers log an error for a socket that is closed before it has opened.
    if (socket.readyState === WebSocket.CONNECTING) socket.onopen = () => socket.close();
    else socket.close();
  }

  #forget(): void {
    this.#disconnect();
    this.#buffer = new ReportBuffer();
    this.#state = { sequence: 0, skipped: 0 };
    this.#redrawSoon();
  }

  #receive(message: Message): void {
    const state = this.#state;
    this.#delivered = true;
    if (message.type === 'error') state.error = message.error;
    // What a "lagged" message counts shows here, as a gap in the numbers.
    if (message.type === 'result') {
      if (state.sequence > 0) state.skipped += message.sequence - state.sequence - 1;
      state.sequence = message.sequence;
      state.error = undefined;
      this.#buffer.add(message);
    }
    this.#redrawSoon();
  }

  #redrawSoon(): void {
    const redraw = (): void => {
      this.#redraw = undefined;
      this.#drawnAt = performance.now();
      this.#onChange({ ...this.#state, reports: this.#buffer.snapshot() });
    };
    this.#redraw ??= setTimeout(redraw, Math.max(GATHER_MS, this.#drawnAt + REDRAW_MS - performance.now()));
  }
}

export function useFeed(query: Query): FeedState {
  const [state, setState] = useState<FeedState>({ reports: [], sequence: 0, skipped: 0 });
  const feed = useMemo(() => new Feed(setState), []);
  useEffect(() => feed.follow(query), [query]);
  useEffect(() => () => feed.close(), []);
  return state;
}
