/** Why something failed, and for a query's text, where. */
export interface Problem {
  message: string;
  line?: number;
  column?: number;
}

/** The server answered, with an error. */
export class Refusal extends Error implements Problem {
  constructor(
    readonly status: number,
    message: string,
    readonly line?: number,
    readonly column?: number,
  ) {
    super(message);
  }
}

export class Unreachable extends Error {
  constructor() {
    super('The server does not answer.');
  }
}

/** Not from `document.baseURI`, which may hold credentials, and `fetch` refuses those. */
export function urlOf(path: string): string {
  return new URL(path, location.origin + location.pathname).href;
}

async function refusalOf(response: Response): Promise<Refusal> {
  const body = await response.json().catch(() => undefined);
  const reason = body?.line === undefined ? (body?.error ?? body?.storage_error) : body.reason;
  const message = reason ?? `The server answered ${response.status} ${response.statusText}.`;
  return new Refusal(response.status, String(message), body?.line, body?.column);
}

export async function request(path: string, init: RequestInit = {}): Promise<Response> {
  const response = await fetch(urlOf(path), init).catch((error: unknown) => {
    throw init.signal?.aborted ? error : new Unreachable();
  });
  if (!response.ok) throw await refusalOf(response);
  return response;
}

export async function get<T>(path: string, signal?: AbortSignal): Promise<T> {
  return (await request(path, { signal, cache: 'no-store' })).json();
}

export async function post<T>(path: string, body: object = {}, signal?: AbortSignal): Promise<T> {
  const headers = { 'content-type': 'application/json' };
  return (await request(path, { method: 'POST', headers, body: JSON.stringify(body), signal })).json();
}

export function queryPath(id: string): string {
  return `api/queries/${encodeURIComponent(id)}`;
}

export interface Query {
  query_id: string;
  query_text: string;
  baseline_mode: string;
  registered_at: number;
  is_running: boolean;
  status: string;
  sequence: number;
  late_events: number;
}

export interface Explanation {
  form: string;
  plan?: string;
  id?: string;
  variables?: string[];
  streams?: string[];
  logged_streams?: string[];
  predicates?: string[];
  warnings?: string[];
}

export interface Stream {
  stream: string;
  events: number;
  quads: number;
  bytes: number;
  from?: number | null;
  to?: number | null;
  retention?: { age?: number; bytes?: number } | null;
}

export interface Example {
  title: string;
  text: string;
}

export interface Examples {
  continuous: Example[];
  sparql: Example[];
}
