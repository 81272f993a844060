import type { JSX } from 'preact';
import { counted, formatCount } from '../format.ts';
import type { Prefixes } from '../results/prefixes.ts';
import { TermView } from '../results/term-view.tsx';
import type { Graph, GraphNode } from './graph-layout.ts';

const LISTED_STATEMENTS = 100;

export function NodeDetails({ node, prefixes }: { node: GraphNode; prefixes: Prefixes }): JSX.Element {
  const { term, degree, statements } = node;
  return (
    <>
      <div class="node-name">
        <TermView term={term} prefixes={prefixes} />
      </div>
      <p>{counted(degree, 'edge')} drawn</p>
      <dl>
        {statements.slice(0, LISTED_STATEMENTS).map(([predicate, object], i) => (
          <div key={i}>
            <dt>
              <TermView term={predicate} prefixes={prefixes} />
            </dt>
            <dd>
              <TermView term={object} prefixes={prefixes} />
            </dd>
          </div>
        ))}
      </dl>
      {statements.length > LISTED_STATEMENTS && (
        <p>The table has {formatCount(statements.length - LISTED_STATEMENTS)} more.</p>
      )}
    </>
  );
}

export function GraphLegend(props: {
  graph: Graph;
  predicates: string[];
  colourOf(predicate: string): string;
}): JSX.Element {
  const { nodes, edges, truncated } = props.graph;
  return (
    <>
      <div class="node-name">
        {counted(nodes.length, 'node')}, {counted(edges.length, 'edge')}
      </div>
      {truncated && <p>Only the first part of this result is drawn. The table has all of it.</p>}
      <p>Choose a node, by pointer or arrow keys, to see what is said of it.</p>
      <ul>
        {props.predicates.map((predicate) => (
          <li key={predicate}>
            <span class="swatch" style={{ color: props.colourOf(predicate) }} />
            <bdi class="term iri">{predicate}</bdi>
          </li>
        ))}
      </ul>
    </>
  );
}
