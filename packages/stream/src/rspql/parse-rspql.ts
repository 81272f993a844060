import { parseQuery, type Query, QuerySource, type Token } from '@moraine/sparql';
import { TokenReader } from './token-reader.ts';
import { readWindowClause, type WindowDefinition } from './window-clause.ts';

const STREAM_OPERATORS = ['RStream', 'IStream', 'DStream'] as const;
export type StreamOperator = (typeof STREAM_OPERATORS)[number];

interface Registration {
  readonly id: string;
  readonly operator: StreamOperator;
}

export interface ContinuousQueryDefinition extends Registration {
  readonly windows: readonly WindowDefinition[];
  /** Plain SPARQL, in which each window is a named graph. */
  readonly query: Query;
  readonly source: QuerySource;
}

const DEFAULT_REGISTRATION: Registration = { id: 'urn:moraine:out', operator: 'RStream' };

/** Takes RSP-QL's own clauses out of the tokens, and leaves the rest to the SPARQL parser. */
export function parseRspql(text: string, baseIRI?: string): ContinuousQueryDefinition {
  const source = new QuerySource(text, baseIRI);
  const reader = new TokenReader(source);
  const sparql: Token[] = [];
  const windows: WindowDefinition[] = [];
  const windowUses: Token[] = [];
  let registration: Registration | undefined;

  while (reader.peek()) {
    if (!registration && reader.accept('REGISTER')) {
      registration = readRegistration(reader);
    } else if (reader.accept('FROM', 'NAMED', 'WINDOW')) {
      if (windows.some(({ name }) => name === reader.peek()?.value))
        throw reader.error('this window is declared twice');
      windows.push(readWindowClause(reader));
    } else if (reader.sees('FROM', 'WINDOW')) {
      throw reader.error('a window is declared with FROM NAMED WINDOW');
    } else if (reader.sees('WINDOW')) {
      sparql.push({ ...reader.take(), value: 'GRAPH' });
      const name = reader.peek();
      if (name && name.type !== 'variable') {
        windowUses.push(name);
        sparql.push({ ...name, type: 'iri', value: reader.name('a window') });
      }
    } else {
      refuseUnsupported(reader);
      sparql.push(reader.take());
    }
  }

  const query = parseQuery(source, sparql);
  if (windows.length === 0) {
    throw source.errorNear(['WHERE'], 'a continuous query needs FROM NAMED WINDOW <name> ON STREAM <stream> [RANGE …]');
  }
  const undeclared = windowUses.find((use) => !windows.some(({ name }) => name === use.value));
  if (undeclared) throw source.errorAt(undeclared, `no FROM NAMED WINDOW declares ${source.quote(undeclared)}`);
  return { ...(registration ?? DEFAULT_REGISTRATION), windows, query, source };
}

function readRegistration(reader: TokenReader): Registration {
  const operator = STREAM_OPERATORS.find((name) => reader.accept(name.toUpperCase()));
  if (!operator) throw reader.expected('RStream, IStream or DStream');
  const id = reader.name("the query's output");
  reader.expect('AS');
  return { id, operator };
}

function refuseUnsupported(reader: TokenReader): void {
  if (reader.sees('USING', 'BASELINE')) throw reader.unsupported('USING BASELINE');
  if (reader.sees('FROM', 'NAMED')) throw reader.unsupported('FROM NAMED with a static graph');
  if (reader.sees('FROM')) throw reader.unsupported('FROM with a static graph');
  for (const keyword of ['GRAPH', 'CONSTRUCT', 'ASK', 'DESCRIBE']) {
    if (reader.sees(keyword)) throw reader.unsupported(keyword);
  }
}
