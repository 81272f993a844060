import { factory } from '@moraine/rdf';
import { type Pattern, parseQuery, type Query, QuerySource, rewrite, type Token } from '@moraine/sparql';
import { PolicyClauses } from './policy-clauses.ts';
import { TokenReader } from './token-reader.ts';
import { isHistorical, readWindowClause, type WindowDefinition } from './window-clause.ts';

const STREAM_OPERATORS = ['RStream', 'IStream', 'DStream'] as const;
export type StreamOperator = (typeof STREAM_OPERATORS)[number];
export type BaselineMode = 'last' | 'aggregate';

interface Registration {
  readonly id: string;
  readonly operator: StreamOperator;
}

export interface ContinuousQueryDefinition extends Registration {
  readonly windows: readonly WindowDefinition[];
  /** The windows that USING BASELINE names. */
  readonly baselines: ReadonlyMap<string, BaselineMode>;
  readonly policy: PolicyClauses;
  /** Plain SPARQL, in which each window is a named graph. */
  readonly query: Query;
  readonly source: QuerySource;
}

const DEFAULT_REGISTRATION: Registration = { id: 'urn:moraine:out', operator: 'RStream' };

/** Takes the clauses of RSP-QL and Janus-QL out of the tokens, and leaves the rest to the SPARQL parser. */
export function parseRspql(
  text: string,
  baseIRI?: string,
  customAggregates?: ReadonlySet<string>,
): ContinuousQueryDefinition {
  const source = new QuerySource(text, baseIRI);
  const reader = new TokenReader(source);
  const sparql: Token[] = [];
  const windows: WindowDefinition[] = [];
  const policy = new PolicyClauses();
  const uses: Token[] = [];
  const baselines = new Map<Token, BaselineMode>();
  let registration: Registration | undefined;

  while (reader.peek()) {
    if (!registration && reader.accept('REGISTER')) {
      registration = readRegistration(reader);
    } else if (reader.accept('FROM', 'NAMED', 'WINDOW')) {
      if (windows.some(({ name }) => name === reader.peek()?.value))
        throw reader.error('this window is declared twice');
      windows.push(readWindowClause(reader, policy));
    } else if (reader.sees('FROM', 'WINDOW')) {
      throw reader.error('a window is declared with FROM NAMED WINDOW');
    } else if (reader.accept('USING', 'BASELINE')) {
      baselines.set(...readBaseline(reader));
    } else if (reader.sees('WINDOW')) {
      sparql.push({ ...reader.take(), value: 'GRAPH' });
      const name = reader.peek() as Token;
      sparql.push(name?.type === 'variable' ? reader.take() : { ...name, type: 'iri', value: reader.name('a window') });
      uses.push(name);
    } else if (!policy.accept(reader)) {
      sparql.push(reader.take());
    }
  }

  const query = parseQuery(source, sparql, customAggregates);
  if (windows.length === 0) {
    throw source.errorNear(['WHERE'], 'a continuous query needs FROM NAMED WINDOW <name> ON STREAM <stream> [RANGE …]');
  }
  for (const use of [...uses, ...baselines.keys()].filter(({ type }) => type !== 'variable')) {
    const window = windows.find(({ name }) => name === use.value);
    if (!window) throw source.errorAt(use, `no FROM NAMED WINDOW declares ${source.quote(use)}`);
    if (baselines.has(use) && !isHistorical(window)) throw source.errorAt(use, 'a baseline needs a historical window');
  }
  const variables = uses.filter(({ type }) => type === 'variable').map(({ value }) => value);
  const baselineModes = new Map([...baselines].map(([{ value }, mode]) => [value, mode]));
  const ranged = windows.filter(({ name }) => !baselineModes.has(name));
  const select = rewrite(query.select, (pattern) => overEachWindow(pattern, variables, ranged)) as Query['select'];
  return {
    ...(registration ?? DEFAULT_REGISTRATION),
    windows,
    baselines: baselineModes,
    policy,
    query: { ...query, select },
    source,
  };
}

function readRegistration(reader: TokenReader): Registration {
  const operator = STREAM_OPERATORS.find((name) => reader.accept(name.toUpperCase()));
  if (!operator) throw reader.expected('RStream, IStream or DStream');
  const id = reader.name("the query's output");
  reader.expect('AS');
  return { id, operator };
}

function readBaseline(reader: TokenReader): [Token, BaselineMode] {
  const window = reader.peek() as Token;
  reader.name('a historical window');
  if (reader.accept('LAST')) return [window, 'last'];
  if (reader.accept('AGGREGATE')) return [window, 'aggregate'];
  throw reader.expected('LAST or AGGREGATE');
}

/** `WINDOW ?w` becomes a union over the windows, so that any `GRAPH ?g` that is left means static graphs. */
function overEachWindow(pattern: Pattern, variables: readonly string[], windows: readonly WindowDefinition[]): Pattern {
  if (pattern.type !== 'graph' || pattern.name.termType !== 'Variable' || !variables.includes(pattern.name.value))
    return pattern;
  const inputs = windows.map((window): Pattern => {
    const name = factory.namedNode(window.name);
    // Each branch gets its own copy, because planners remember things by pattern.
    const input = rewrite(pattern.input, (same) => same);
    return {
      type: 'join',
      inputs: [
        { type: 'graph', name, input },
        { type: 'values', variables: [pattern.name.value], rows: [[name]] },
      ],
    };
  });
  return { type: 'union', inputs };
}
