/** SERVICE and LOAD: the only code that asks for anything outside, and only through the caller's fetcher. */
import { MoraineError, type QuadBatch } from '@moraine/rdf';
import { formatOfMediaType, RDF_MEDIA_TYPES, readRdf } from '@moraine/rdf/internal';
import type { Pattern, PatternOf } from '../algebra/algebra.ts';
import { childrenOf, isHidden, variablesInScope } from '../algebra/variables.ts';
import { JSON_RESULTS, parseJsonResults } from '../results/json.ts';
import type { QuerySource } from '../syntax/query-source.ts';
import type { Control } from './control.ts';

/** Parsed, an answer takes several times its size. */
const BYTES_PER_BYTE_READ = 4;
const ONE_EMPTY_SOLUTION: PatternOf<'values'> = { type: 'values', variables: [], rows: [[]] };

async function request<Result>(
  control: Control,
  url: string,
  init: RequestInit,
  read: (body: AsyncIterable<Uint8Array>, mediaType: string) => Promise<Result>,
): Promise<Result> {
  const { fetcher } = control.options;
  if (!fetcher) throw new MoraineError('NO_FETCHER', `<${url}> is not fetched, because the fetcher option is not set`);
  async function* metered(body: AsyncIterable<Uint8Array> | null): AsyncGenerator<Uint8Array> {
    for await (const chunk of body ?? []) {
      control.budget.spend(chunk.length * BYTES_PER_BYTE_READ, `the answer of <${url}>`);
      control.check();
      yield chunk;
    }
  }
  try {
    const response = await fetcher(url, { ...init, signal: control.signal() });
    if (!response.ok) {
      await response.body?.cancel();
      throw new Error(`the status is ${response.status}`);
    }
    return await read(metered(response.body), response.headers.get('content-type') ?? '');
  } catch (cause) {
    control.check();
    if ((cause as MoraineError)?.code === 'MEMORY_LIMIT') throw cause;
    throw new MoraineError('FETCH_FAILED', `cannot read <${url}>: ${(cause as Error)?.message}`, {}, { cause });
  }
}

/** SILENT forgives what the other side did, not the caller's own limits. */
export function isRemoteFailure(error: unknown): boolean {
  return error instanceof MoraineError && (error.code === 'NO_FETCHER' || error.code === 'FETCH_FAILED');
}

export function fetchDocument(control: Control, url: string): Promise<QuadBatch[]> {
  return request(control, url, { headers: { accept: RDF_MEDIA_TYPES.join(', ') } }, async (body, mediaType) => {
    const batches: QuadBatch[] = [];
    for await (const batch of readRdf(body, { name: url, baseIRI: url, format: formatOfMediaType(mediaType) }))
      batches.push(batch);
    return batches;
  });
}

export function servicesIn(pattern: Pattern): PatternOf<'service'>[] {
  return pattern.type === 'service' ? [pattern] : childrenOf(pattern).flatMap(servicesIn);
}

/** Each SERVICE is asked once, before evaluation, and then stands as a table of values. */
export async function callService(
  control: Control,
  source: QuerySource,
  service: PatternOf<'service'>,
): Promise<PatternOf<'values'>> {
  const { name, input, silent } = service;
  if (name.termType === 'Variable') {
    if (silent) return ONE_EMPTY_SOLUTION;
    throw source.errorNear(
      [`?${name.value}`],
      'SERVICE with a variable for its endpoint is not supported',
      'NOT_SUPPORTED',
    );
  }
  const variables = variablesInScope(input).filter((variable) => !isHidden(variable));
  const init = {
    method: 'POST',
    headers: { accept: JSON_RESULTS },
    body: new URLSearchParams({ query: service.request }),
  };
  try {
    return await request(control, name.value, init, async (body) => {
      const chunks: Uint8Array[] = [];
      for await (const chunk of body) chunks.push(chunk);
      return { type: 'values', variables, rows: parseJsonResults(Buffer.concat(chunks).toString(), variables) };
    });
  } catch (error) {
    if (silent && isRemoteFailure(error)) return ONE_EMPTY_SOLUTION;
    throw error;
  }
}
