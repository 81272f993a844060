import { MoraineError } from './errors.ts';

const RDF_FORMATS = [
  { name: 'nquads', mediaType: 'application/n-quads', extensions: ['nq'], holdsGraphs: true },
  { name: 'ntriples', mediaType: 'application/n-triples', extensions: ['nt'], holdsGraphs: false },
  { name: 'turtle', mediaType: 'text/turtle', extensions: ['ttl'], holdsGraphs: false },
  { name: 'trig', mediaType: 'application/trig', extensions: ['trig'], holdsGraphs: true },
  { name: 'n3', mediaType: 'text/n3', extensions: ['n3'], holdsGraphs: false },
  { name: 'rdfxml', mediaType: 'application/rdf+xml', extensions: ['rdf', 'owl', 'xml'], holdsGraphs: false },
  { name: 'jsonld', mediaType: 'application/ld+json', extensions: ['jsonld', 'json'], holdsGraphs: true },
] as const;

export type RdfFormat = (typeof RDF_FORMATS)[number];

export const RDF_MEDIA_TYPES: readonly string[] = RDF_FORMATS.map(({ mediaType }) => mediaType);

const ALIASES: Record<RdfFormat['name'], readonly string[]> = {
  nquads: ['n-quads', 'text/x-nquads', 'text/nquads', 'application/x-nquads'],
  ntriples: ['n-triples', 'application/x-ntriples', 'text/ntriples'],
  turtle: ['application/x-turtle', 'application/turtle'],
  trig: ['application/x-trig'],
  n3: ['text/rdf+n3', 'application/n3'],
  rdfxml: ['rdf/xml', 'rdf-xml', 'application/xml', 'text/xml'],
  jsonld: ['json-ld', 'application/json'],
};

/** Servers also give these to what is no RDF. */
const GENERIC_MEDIA_TYPES = ['application/xml', 'text/xml', 'application/json'];

function normalize(spelling: string): string {
  return String(spelling).split(';')[0].trim().toLowerCase().replace(/^\./, '');
}

function findFormat(spelling: string): RdfFormat | undefined {
  const wanted = normalize(spelling);
  return RDF_FORMATS.find(({ name, mediaType, extensions }) =>
    [name, mediaType, ...extensions, ...ALIASES[name]].includes(wanted),
  );
}

export function tableFormat(spelling: string): 'csv' | 'tsv' | undefined {
  const wanted = normalize(spelling);
  if (wanted === 'csv' || wanted === 'text/csv') return 'csv';
  return wanted === 'tsv' || wanted === 'text/tab-separated-values' ? 'tsv' : undefined;
}

/** By its name, media type or extension. */
export function rdfFormat(spelling: string): RdfFormat {
  const format = findFormat(spelling);
  if (!format)
    throw new MoraineError(
      'INVALID_ARGUMENT',
      `"${spelling}" is no RDF format; use one of ${RDF_MEDIA_TYPES.join(', ')}`,
    );
  return format;
}

/** Undefined for a Content-Type that says too little, which leaves it to the content. */
export function formatOfMediaType(mediaType: string): string | undefined {
  return GENERIC_MEDIA_TYPES.includes(normalize(mediaType)) ? undefined : findFormat(mediaType)?.name;
}
