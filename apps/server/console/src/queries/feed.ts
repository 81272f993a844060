import { useEffect, useMemo, useState } from 'preact/hooks';
import { type Query, queryPath, urlOf } from '../api.ts';
import { KEPT_REPORTS, type Report, ReportBuffer, type ReportMessage } from './report-buffer.ts';

const REDRAW_MS = 250;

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
  #redraw?: number;
  /** The query's sequence when the last socket was opened. */
  #askedAt = 0;

  constructor(onChange: (state: FeedState) => void) {
    this.#onChange = onChange;
  }

  /** Called whenever the server has described the query, which is thus also the pace of reconnecting. */
  follow({ query_id, is_running, sequence }: Query): void {
    if (this.#socket || !(is_running || sequence > this.#state.sequence)) return;
    // Numbers go back only if the database was restored from a backup.
    if (sequence < this.#askedAt) {
      this.#buffer = new ReportBuffer();
      this.#state = { sequence: 0, skipped: 0 };
    }
    this.#askedAt = sequence;
    const after = Math.max(this.#state.sequence, sequence - KEPT_REPORTS);
    const socket = new WebSocket(urlOf(`${queryPath(query_id)}/results?after=${after}`).replace(/^http/, 'ws'));
    socket.onmessage = ({ data }) => this.#receive(JSON.parse(data));
    socket.onclose = () => {
      this.#socket = undefined;
    };
    this.#socket = socket;
  }

  close(): void {
    clearTimeout(this.#redraw);
    const socket = this.#socket;
    if (!socket) return;
    socket.onmessage = null;
    // Browsers log an error for a socket that is closed before it has opened.
    if (socket.readyState === WebSocket.CONNECTING) socket.onopen = () => socket.close();
    else socket.close();
  }

  #receive(message: Message): void {
    const state = this.#state;
    if (message.type === 'error') state.error = message.error;
    // What a "lagged" message counts shows as a gap in the numbers.
    if (message.type === 'result') {
      if (state.sequence > 0) state.skipped += message.sequence - state.sequence - 1;
      state.sequence = message.sequence;
      state.error = undefined;
      this.#buffer.add(message);
    }
    this.#redraw ??= setTimeout(
      () => {
        this.#redraw = undefined;
        this.#onChange({ ...this.#state, reports: this.#buffer.snapshot() });
      },
      state.sequence <= this.#askedAt ? REDRAW_MS / 5 : REDRAW_MS,
    );
  }
}

export function useFeed(query: Query): FeedState {
  const [state, setState] = useState<FeedState>({ reports: [], sequence: 0, skipped: 0 });
  const feed = useMemo(() => new Feed(setState), []);
  useEffect(() => feed.follow(query), [query]);
  useEffect(() => () => feed.close(), []);
  return state;
}
