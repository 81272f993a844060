import type { JSX } from 'preact';
import { shortened } from '../format.ts';
import { type Edge, type GraphNode, localName } from './graph-layout.ts';

const LABELLED_EDGES = 30;

export interface Disc {
  x: number;
  y: number;
  radius: number;
}

type Point = [x: number, y: number];

function rimOf({ x, y, radius }: Disc, [towardX, towardY]: Point): Point {
  const share = (radius + 3) / (Math.hypot(towardX - x, towardY - y) || 1);
  return [x + (towardX - x) * share, y + (towardY - y) * share];
}

/** Edges bend to one side, and further for each earlier one between the same nodes, so that none hides another. */
function curveOf(from: Disc, to: Disc, earlier: number): { path: string; middle: Point } {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  if (dx === 0 && dy === 0) {
    const reach = 50 + 18 * earlier;
    const left: Point = [from.x - reach, from.y - reach];
    const right: Point = [from.x + reach, from.y - reach];
    return {
      path: `M${rimOf(from, left)}C${left} ${right} ${rimOf(to, right)}`,
      middle: [from.x, from.y - 0.8 * reach],
    };
  }
  const bend = 0.1 + 0.25 * earlier;
  const aside = (amount: number): Point => [from.x + dx / 2 - dy * amount, from.y + dy / 2 + dx * amount];
  const control = aside(bend);
  return { path: `M${rimOf(from, control)}Q${control} ${rimOf(to, control)}`, middle: aside(bend / 2) };
}

interface Props {
  edges: Edge[];
  selected?: GraphNode;
  discOf(node: GraphNode): Disc;
  colourOf(predicate: string): string;
}

export function GraphEdges({ edges, selected, discOf, colourOf }: Props): JSX.Element {
  const colours = [...new Set(edges.map((edge) => colourOf(edge.predicate)))];
  const drawn = new Map<string, number>();
  return (
    <svg aria-hidden="true">
      {colours.map((colour, i) => (
        <marker
          key={colour}
          id={`arrow${i}`}
          markerUnits="userSpaceOnUse"
          markerWidth="8"
          markerHeight="7"
          refX="6"
          refY="3.5"
          orient="auto"
        >
          <path d="M0 0l8 3.5-8 3.5z" fill={colour} />
        </marker>
      ))}
      {edges.map(({ source, target, predicate }, i) => {
        const ends = [source.x, source.y, target.x, target.y].join();
        const earlier = drawn.get(ends) ?? 0;
        drawn.set(ends, earlier + 1);
        const { path, middle } = curveOf(discOf(source), discOf(target), earlier);
        const colour = colourOf(predicate);
        return (
          <g key={i} class={selected && (source === selected || target === selected ? 'near' : 'far')}>
            <path class="edge" d={path} stroke={colour} marker-end={`url(#arrow${colours.indexOf(colour)})`} />
            {edges.length <= LABELLED_EDGES && (
              <text x={middle[0]} y={middle[1]}>
                {shortened(localName(predicate), 28)}
              </text>
            )}
          </g>
        );
      })}
    </svg>
  );
}
