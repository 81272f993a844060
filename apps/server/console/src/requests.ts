import { useEffect, useRef, useState } from 'preact/hooks';
import { get } from './api.ts';

const POLL_MS = 2000;

export interface Polled<T> {
  /** The last answer, which stays while the server is away. */
  data?: T;
  error?: Error;
  refresh(): Promise<void>;
}

/** Keeps the answer of a route current, while the page is in view. */
export function usePolled<T>(path: string, interval = POLL_MS): Polled<T> {
  const [state, setState] = useState<{ data?: T; error?: Error }>({});
  const turns = useRef({ asked: 0, shown: 0 }).current;

  async function refresh(): Promise<void> {
    const turn = ++turns.asked;
    const outcome = await get<T>(path, AbortSignal.timeout(30_000)).then(
      (data) => ({ data }),
      (error: Error) => ({ error }),
    );
    if (turn < turns.shown) return;
    turns.shown = turn;
    setState(({ data }) => ({ data, ...outcome }));
  }

  useEffect(() => {
    let timer: number | undefined;
    let ended = false;
    async function poll(): Promise<void> {
      if (!document.hidden || turns.asked === 0) await refresh();
      if (!ended) timer = setTimeout(poll, interval);
    }
    void poll();
    return () => {
      ended = true;
      clearTimeout(timer);
    };
  }, [path]);

  return { ...state, refresh };
}

export interface Action {
  busy: boolean;
  error?: Error;
  /** Does nothing while earlier work is under way. */
  run(work: () => Promise<void>): Promise<void>;
}

export function useAction(): Action {
  const [state, setState] = useState<{ busy: boolean; error?: Error }>({ busy: false });
  const working = useRef(false);

  async function run(work: () => Promise<void>): Promise<void> {
    if (working.current) return;
    working.current = true;
    setState({ busy: true });
    try {
      await work();
      setState({ busy: false });
    } catch (error) {
      setState({ busy: false, error: error as Error });
    } finally {
      working.current = false;
    }
  }

  return { ...state, run };
}
