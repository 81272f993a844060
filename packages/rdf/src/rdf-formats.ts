import { MoraineError } from './errors.ts';

const RDF_FORMATS = [
  { name: 'nquads', mediaType: 'application/n-quads', extensions: ['nq'], holdsGraphs: true },
  { name: 'ntriples', mediaType: 'application/n-triples', extensions: ['nt'], holdsGraphs: false },
  { name: 'turtle', mediaType: 'text/turtle', extensions: ['ttl'], holdsGraphs: false },
  { name: 'trig', mediaType: 'application/trig', extensions: ['trig'], holdsGraphs: true },
  { name: 'n3', mediaType: 'text/n3', extensions: ['n3'], holdsGraphs: false },
] as const;

export type RdfFormat = (typeof RDF_FORMATS)[number];

export const RDF_MEDIA_TYPES: readonly string[] = RDF_FORMATS.map(({ mediaType }) => mediaType);

function findFormat(spelling: string): RdfFormat | undefined {
  const wanted = String(spelling).split(';')[0].trim().toLowerCase().replace(/^\./, '');
  return RDF_FORMATS.find(({ name, mediaType, extensions }) =>
    [name, mediaType, ...extensions].some((one) => one === wanted),
  );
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
  return findFormat(mediaType)?.name;
}
