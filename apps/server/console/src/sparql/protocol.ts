import { request } from '../api.ts';
import { explain } from '../editor/check.tsx';
import { formatBytes } from '../format.ts';
import { parseTerm, type Row, type Term, TRIPLE_COLUMNS } from '../results/terms.ts';

const MAX_RESULT_BYTES = 32_000_000;

export type Result =
  | { kind: 'update' }
  | { kind: 'boolean'; answer: boolean }
  | { kind: 'rows' | 'graph'; columns: string[]; rows: Row[] };

interface JsonTerm {
  type: string;
  value: string;
  datatype?: string;
  'xml:lang'?: string;
}

interface JsonResults {
  head: { vars: string[] };
  results: { bindings: Record<string, JsonTerm>[] };
  boolean?: boolean;
}

function termOf({ type, value, datatype, 'xml:lang': language }: JsonTerm): Term {
  return { kind: type === 'uri' ? 'iri' : type === 'bnode' ? 'blank' : 'literal', value, datatype, language };
}

function resultOfJson({ head, results, boolean }: JsonResults): Result {
  if (boolean !== undefined) return { kind: 'boolean', answer: boolean };
  const rows = results.bindings.map((row) => new Map(Object.entries(row).map(([name, term]) => [name, termOf(term)])));
  return { kind: 'rows', columns: head.vars, rows };
}

function resultOfTriples(text: string): Result {
  const rows = text.split('\n').flatMap((line) => {
    const terms = /^([^ ]+) ([^ ]+) (.+) \.$/s.exec(line)?.slice(1);
    return terms ? [new Map(terms.map((term, i) => [TRIPLE_COLUMNS[i], parseTerm(term)]))] : [];
  });
  return { kind: 'graph', columns: TRIPLE_COLUMNS, rows };
}

/** Gives up on a result that would take the tab down with it. */
async function boundedText({ body }: Response): Promise<string> {
  const reader = (body as ReadableStream<Uint8Array>).getReader();
  const decoder = new TextDecoder();
  let text = '';
  for (let bytes = 0; bytes <= MAX_RESULT_BYTES; ) {
    const { value } = await reader.read().catch(() => {
      throw new Error("The result broke off before its end. The server's log has the reason.");
    });
    if (!value) return text;
    bytes += value.length;
    text += decoder.decode(value, { stream: true });
  }
  await reader.cancel();
  throw new Error(
    `The result is over ${formatBytes(MAX_RESULT_BYTES)}. Add a LIMIT, or fetch it from /sparql with curl.`,
  );
}

export async function runSparql(text: string, signal: AbortSignal): Promise<Result> {
  const update = (await explain('sparql', text, signal)).form === 'UPDATE';
  const headers = {
    'content-type': update ? 'application/sparql-update' : 'application/sparql-query',
    accept: 'application/sparql-results+json, application/n-triples',
  };
  const response = await request('sparql', { method: 'POST', headers, body: text, signal });
  if (update) return { kind: 'update' };
  const body = await boundedText(response);
  return response.headers.get('content-type')?.includes('json')
    ? resultOfJson(JSON.parse(body))
    : resultOfTriples(body);
}
