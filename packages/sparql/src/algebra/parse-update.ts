import type * as RDF from '@rdfjs/types';
import { parseTokens, type Syntax } from '../syntax/grammar.ts';
import type { QuerySource } from '../syntax/query-source.ts';
import { firstKeyword } from '../syntax/tokenizer.ts';
import type { GraphOperation, GraphTarget, QuadPattern, TriplePattern, UpdateOperation } from './algebra.ts';
import { translateSelect } from './translate-select.ts';
import { Translation } from './translation.ts';

const QUERY_FORMS = ['SELECT', 'CONSTRUCT', 'ASK', 'DESCRIBE'];

export function isUpdate({ tokens }: QuerySource): boolean {
  const keyword = firstKeyword(tokens);
  return keyword !== undefined && !QUERY_FORMS.includes(keyword.value);
}

/** Checks an update, and says whether it names its own dataset with USING or WITH. */
export function inspectUpdate(source: QuerySource): { namesDataset: boolean } {
  const operations = parseUpdate(source);
  return { namesDataset: operations.some((one) => one.type === 'MODIFY' && Boolean(one.dataset ?? one.with)) };
}

export function parseUpdate(source: QuerySource, customAggregates?: ReadonlySet<string>): UpdateOperation[] {
  const syntax = parseTokens(source, source.tokens);
  if (syntax.type === 'query') throw source.errorAt(firstKeyword(source.tokens), 'expected an update, not a query');
  return (syntax.updates ?? []).map((operation) =>
    'updateType' in operation
      ? translateModify(new Translation(source, customAggregates), operation)
      : translateGraphOperation(operation),
  );
}

function translateModify(translation: Translation, syntax: Syntax.InsertDeleteOperation): UpdateOperation {
  const deleted = quadPatterns('delete' in syntax ? syntax.delete : []);
  const inserted = quadPatterns('insert' in syntax ? syntax.insert : []);
  // The parser makes these two checks only outside GRAPH blocks.
  if (deleted.some((quad) => hasTerm(quad, 'BlankNode'))) {
    throw translation.source.errorNear(['DELETE'], 'DELETE cannot name a blank node; use a variable');
  }
  const isData = syntax.updateType === 'insert' || syntax.updateType === 'delete';
  if (isData && [...deleted, ...inserted].some((quad) => hasTerm(quad, 'Variable'))) {
    throw translation.source.errorNear(['DATA'], 'INSERT DATA and DELETE DATA cannot hold variables');
  }
  const modify = { type: 'MODIFY', delete: deleted, insert: inserted } as const;
  if (syntax.updateType === 'insertdelete') {
    const select = translateSelect(translation, { where: syntax.where });
    return { ...modify, select, with: syntax.graph, dataset: syntax.using };
  }
  const where = syntax.updateType === 'deletewhere' ? syntax.delete.map(asPattern) : [];
  return { ...modify, select: translateSelect(translation, { where }) };
}

function hasTerm({ subject, predicate, object, graph }: QuadPattern, termType: string): boolean {
  return [subject, predicate, object, graph].some((term) => term?.termType === termType);
}

function quadPatterns(blocks: readonly Syntax.Quads[]): QuadPattern[] {
  return blocks.flatMap((block) =>
    (block.triples as TriplePattern[]).map((triple) =>
      block.type === 'graph' ? { ...triple, graph: block.name } : triple,
    ),
  );
}

function asPattern(block: Syntax.Quads): Syntax.Pattern {
  if (block.type === 'bgp') return block;
  return { type: 'graph', name: block.name, patterns: [{ type: 'bgp', triples: block.triples }] };
}

function target(graph: Syntax.GraphOrDefault): GraphTarget {
  return graph.name ?? 'DEFAULT';
}

function translateGraphOperation(syntax: Syntax.ManagementOperation): GraphOperation {
  const { silent } = syntax;
  switch (syntax.type) {
    case 'load':
      return { type: 'LOAD', silent, source: syntax.source, graph: syntax.destination || 'DEFAULT' };
    case 'create':
      return { type: 'CREATE', silent, graph: syntax.graph.name as RDF.NamedNode };
    case 'clear':
    case 'drop': {
      const graph = syntax.graph.all ? 'ALL' : syntax.graph.named ? 'NAMED' : target(syntax.graph);
      return { type: syntax.type === 'clear' ? 'CLEAR' : 'DROP', silent, graph };
    }
    default: {
      const type = syntax.type.toUpperCase() as 'ADD' | 'COPY' | 'MOVE';
      return { type, silent, source: target(syntax.source), graph: target(syntax.destination) };
    }
  }
}
