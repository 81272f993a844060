const PREFIX = 'moraine.';
const LAYERS: Record<string, string> = {
  rdf: 'RDF store',
  graph: 'property graph',
  events: 'event log',
  queries: 'query registry',
  journal: 'query registry',
};

/** The part of Moraine that keeps its data in this family, if one does. */
export function layerOf(family: string): string | undefined {
  if (!family.startsWith(PREFIX)) return undefined;
  const part = family.split('.')[1];
  return Object.hasOwn(LAYERS, part) ? LAYERS[part] : 'database itself';
}
