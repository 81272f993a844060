/** The SPARQL algebra, as both evaluators take it. A variable is its name; those the user cannot see begin with "#". */
import type { Term } from '@moraine/rdf';
import type * as RDF from '@rdfjs/types';

export type PatternTerm = Term | RDF.Variable;

export interface TriplePattern {
  readonly subject: PatternTerm;
  readonly predicate: PatternTerm;
  readonly object: PatternTerm;
}

export type Path =
  | { readonly type: 'link'; readonly iri: RDF.NamedNode }
  | { readonly type: 'negated'; readonly iris: readonly RDF.NamedNode[] }
  | { readonly type: 'inverse' | 'zeroOrOne' | 'zeroOrMore' | 'oneOrMore'; readonly path: Path }
  | { readonly type: 'sequence' | 'alternative'; readonly paths: readonly Path[] };

export type Expression =
  | { readonly type: 'variable'; readonly name: string }
  | { readonly type: 'constant'; readonly term: Term }
  | Call
  | { readonly type: 'exists'; readonly pattern: Pattern };

export interface Call {
  readonly type: 'call';
  /** An operator, a keyword in upper case, or an IRI in angle brackets. */
  readonly name: string;
  readonly args: readonly Expression[];
}

export interface Aggregate {
  /** Receives the result. */
  readonly variable: string;
  /** A keyword in upper case, or an IRI in angle brackets. */
  readonly name: string;
  /** Absent in `COUNT(*)`. */
  readonly argument?: Expression;
  readonly distinct: boolean;
  readonly separator?: string;
}

export interface OrderKey {
  readonly variable: string;
  readonly descending: boolean;
}

/** ORDER BY, projection, DISTINCT, OFFSET and LIMIT, which apply in this order. */
export interface Select {
  readonly type: 'select';
  readonly input: Pattern;
  readonly order: readonly OrderKey[];
  readonly variables: readonly string[];
  readonly distinct: boolean;
  readonly offset: number;
  readonly limit: number;
}

export type Pattern =
  | ({ readonly type: 'triple' } & TriplePattern)
  | { readonly type: 'path'; readonly subject: PatternTerm; readonly path: Path; readonly object: PatternTerm }
  /** A join of nothing has one solution, which binds nothing. */
  | { readonly type: 'join'; readonly inputs: readonly Pattern[] }
  | { readonly type: 'union'; readonly inputs: readonly Pattern[] }
  | { readonly type: 'optional'; readonly left: Pattern; readonly right: Pattern; readonly condition?: Expression }
  | { readonly type: 'minus'; readonly left: Pattern; readonly right: Pattern }
  | { readonly type: 'filter'; readonly input: Pattern; readonly condition: Expression }
  | { readonly type: 'extend'; readonly input: Pattern; readonly variable: string; readonly expression: Expression }
  | { readonly type: 'values'; readonly variables: readonly string[]; readonly rows: readonly (Term | undefined)[][] }
  | { readonly type: 'graph'; readonly name: RDF.NamedNode | RDF.Variable; readonly input: Pattern }
  | {
      readonly type: 'service';
      readonly name: RDF.NamedNode | RDF.Variable;
      readonly input: Pattern;
      readonly silent: boolean;
      /** The SELECT to send. */
      readonly request: string;
    }
  | {
      readonly type: 'group';
      readonly input: Pattern;
      readonly keys: readonly string[];
      readonly aggregates: readonly Aggregate[];
    }
  | Select;

export type PatternOf<Type extends Pattern['type']> = Extract<Pattern, { type: Type }>;

/** The graphs that FROM and FROM NAMED list. */
export interface DatasetClause {
  readonly default: readonly RDF.NamedNode[];
  readonly named: readonly RDF.NamedNode[];
}

export interface Query {
  readonly form: 'SELECT' | 'ASK' | 'CONSTRUCT' | 'DESCRIBE';
  readonly select: Select;
  /** What CONSTRUCT makes of each solution. */
  readonly template: readonly TriplePattern[];
  /** What DESCRIBE asks about. */
  readonly resources: readonly PatternTerm[];
  readonly dataset?: DatasetClause;
}

export interface QuadPattern extends TriplePattern {
  /** Absent for the default graph. */
  readonly graph?: RDF.NamedNode | RDF.Variable;
}

export type GraphTarget = RDF.NamedNode | 'DEFAULT';

export type UpdateOperation =
  | {
      /** INSERT DATA and DELETE DATA too, with a pattern that has one empty solution. */
      readonly type: 'MODIFY';
      readonly delete: readonly QuadPattern[];
      readonly insert: readonly QuadPattern[];
      readonly select: Select;
      readonly with?: RDF.NamedNode;
      readonly dataset?: DatasetClause;
    }
  | GraphOperation;

export type GraphOperation = { readonly silent: boolean } & (
  | { readonly type: 'LOAD'; readonly source: RDF.NamedNode; readonly graph: GraphTarget }
  | { readonly type: 'CREATE'; readonly graph: RDF.NamedNode }
  | { readonly type: 'CLEAR' | 'DROP'; readonly graph: GraphTarget | 'NAMED' | 'ALL' }
  | { readonly type: 'ADD' | 'COPY' | 'MOVE'; readonly source: GraphTarget; readonly graph: GraphTarget }
);
