import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { shortened } from '../format.ts';
import { COLOURS } from '../results/colours.ts';
import type { Prefixes } from '../results/prefixes.ts';
import type { Row } from '../results/terms.ts';
import { IconButton } from '../ui/controls.tsx';
import { useSize } from '../ui/use-size.ts';
import { type Disc, GraphEdges } from './graph-edges.tsx';
import { type GraphNode, layOut } from './graph-layout.ts';
import { GraphLegend, NodeDetails } from './graph-panel.tsx';

const MARGIN = 56;
const MAX_ZOOM = 4;
const STEPS: Record<string, number> = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

/** To the keyboard and to a screen reader, the drawing is a list of its nodes. */
export function GraphView({ triples, prefixes }: { triples: readonly Row[]; prefixes: Prefixes }): JSX.Element {
  const graph = useMemo(() => layOut(triples, prefixes), [triples]);
  const { nodes, edges } = graph;
  const [index, setIndex] = useState(-1);
  const [zoom, setZoom] = useState(1);
  const frame = useRef<HTMLDivElement>(null);
  const canvas = useRef<HTMLDivElement>(null);
  const { width, height } = useSize(canvas);

  const selected: GraphNode | undefined = nodes[index];
  const near = new Set(
    edges.flatMap(({ source, target }) => (source === selected ? target : target === selected ? source : [])),
  );
  const predicates = [...new Set(edges.map((edge) => edge.predicate))];
  const colourOf = (predicate: string): string => COLOURS[Math.min(predicates.indexOf(predicate), COLOURS.length - 1)];
  const discOf = ({ x, y, degree }: GraphNode): Disc => ({
    x: MARGIN + x * (width - 2 * MARGIN),
    y: MARGIN + y * (height - 2 * MARGIN),
    radius: Math.min(4 + 2 * Math.sqrt(degree), 16),
  });

  useLayoutEffect(() => {
    const view = frame.current as HTMLElement;
    view.scrollTo((view.scrollWidth - view.clientWidth) / 2, (view.scrollHeight - view.clientHeight) / 2);
  }, [zoom]);
  useLayoutEffect(
    () => document.getElementById(`node${index}`)?.scrollIntoView({ block: 'nearest', inline: 'nearest' }),
    [index],
  );

  function step(event: KeyboardEvent): void {
    const move = STEPS[event.key];
    if (event.key === 'Escape') setIndex(-1);
    if (move === undefined || event.altKey) return;
    event.preventDefault();
    setIndex(index < 0 ? 0 : (index + move + nodes.length) % nodes.length);
  }

  return (
    <div class="graph">
      <div class="graph-stage">
        <div
          ref={frame}
          class="graph-frame"
          role="listbox"
          tabIndex={0}
          aria-label="Nodes of the graph"
          aria-activedescendant={selected && `node${index}`}
          onKeyDown={step}
          onClick={({ target }) =>
            setIndex(Number((target as Element).closest<HTMLElement>('.node')?.dataset.index ?? -1))
          }
        >
          <div ref={canvas} class="graph-canvas" style={{ width: `${100 * zoom}%`, height: `${100 * zoom}%` }}>
            {width > 0 && <GraphEdges edges={edges} selected={selected} discOf={discOf} colourOf={colourOf} />}
            {nodes.map((node, i) => {
              const { x, y, radius } = discOf(node);
              return (
                // biome-ignore lint/a11y/useFocusableInteractive: the list keeps the focus, and names its active option
                <div
                  key={i}
                  id={`node${i}`}
                  data-index={i}
                  class={`node ${node.term.kind} ${selected && node !== selected && !near.has(node) ? 'far' : ''}`}
                  role="option"
                  aria-selected={node === selected}
                  style={{ left: `${x}px`, top: `${y}px`, width: `${2 * radius}px`, height: `${2 * radius}px` }}
                >
                  <bdi>{shortened(node.label, 24) || '""'}</bdi>
                </div>
              );
            })}
          </div>
        </div>
        <div class="zoom">
          <IconButton icon="plus" label="Zoom in" unavailable={zoom === MAX_ZOOM} onClick={() => setZoom(zoom + 1)} />
          <IconButton icon="minus" label="Zoom out" unavailable={zoom === 1} onClick={() => setZoom(zoom - 1)} />
        </div>
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: what scrolls must take the focus, to scroll by keyboard */}
      <section class="graph-panel" tabIndex={0} aria-label="About the graph">
        {selected ? (
          <NodeDetails node={selected} prefixes={prefixes} />
        ) : (
          <GraphLegend graph={graph} predicates={predicates} colourOf={colourOf} />
        )}
      </section>
    </div>
  );
}
