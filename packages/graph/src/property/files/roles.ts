/** Which columns, or keys of a JSON object, say what an element is, and which are its properties. */
import { MoraineError } from '@moraine/rdf';
import { excerpt, findColumn } from '@moraine/rdf/internal';
import type { EdgeInput, Kind, VertexInput } from '../model/elements.ts';

export type Role = 'id' | 'label' | 'from' | 'to';

export interface RoleOptions {
  /** The column of the vertices' ids. Default: `id`. */
  idColumn?: string;
  /** The columns of an edge's ends. Default: `from` and `to`, `source` and `target`, or the like. */
  fromColumn?: string;
  toColumn?: string;
}

/** What is known of a file before it is read. */
export interface FileKind {
  /** Default: edges if it has columns for both ends, else vertices. */
  kind?: Kind;
  /** A label for each of its vertices; or the type of each of its edges that names none. */
  label?: string;
}

/** The index of each role's column, or -1. An edge's label is its type. */
export type Roles = Record<Role, number> & { readonly kind: Kind };

const ENDS = [
  ['from', 'to'],
  ['source', 'target'],
  ['src', 'dst'],
  ['start_id', 'end_id'],
  ['from_id', 'to_id'],
  ['source_id', 'target_id'],
  ['origin', 'destination'],
] as const;
const LABELS = { vertex: ['labels', 'label'], edge: ['type', 'label'] };

function malformed(reason: string, names: readonly string[]): MoraineError {
  const listed = names.slice(0, 20).map(excerpt).join(', ') + (names.length > 20 ? ', …' : '');
  return new MoraineError('MALFORMED_INPUT', `${reason}; the columns are ${listed}`);
}

/** `marked` has the roles that Neo4j's headers give. Where there are any, no plain name has a meaning. */
export function findRoles(
  names: readonly string[],
  marked: Partial<Record<Role, number>>,
  file: FileKind,
  options: RoleOptions,
): Roles {
  const isPlain = Object.keys(marked).length === 0;
  const named = (name: string | undefined): number => (name === undefined ? -1 : findColumn(names, name));
  const usual = (isPlain && ENDS.find((pair) => pair.every((name) => named(name) >= 0))) || [];
  const from = marked.from ?? named(options.fromColumn ?? usual[0]);
  const to = marked.to ?? named(options.toColumn ?? usual[1]);
  const hasEnds = (from >= 0 && to >= 0) || usual.length > 0 || (marked.from ?? marked.to) !== undefined;
  const kind = file.kind ?? (hasEnds ? 'edge' : 'vertex');
  const label = marked.label ?? (isPlain ? (LABELS[kind].map(named).find((at) => at >= 0) ?? -1) : -1);
  const id = marked.id ?? named((kind === 'vertex' ? options.idColumn : undefined) ?? (isPlain ? 'id' : undefined));

  if (kind === 'vertex') {
    if ((marked.from ?? marked.to) !== undefined) throw malformed('expected vertices, but this file has edges', names);
    if (id < 0 && options.idColumn) throw malformed(`--id-column ${excerpt(options.idColumn)} is not here`, names);
    if (id < 0) throw malformed("no column has the vertices' ids: name it with --id-column", names);
    return { kind, id, label, from: -1, to: -1 };
  }
  if (from < 0 || to < 0)
    throw malformed("no two columns have the edges' ends: name them with --from-column and --to-column", names);
  if (label < 0 && file.label === undefined)
    throw malformed("no column has the edges' type: give one to all, as in --edges TYPE=FILE", names);
  return { kind, id, label, from, to };
}

/** The input for one row. `cell` gives the text or JSON value in a role's column; `undefined` if that is empty. */
export function inputOf(
  { kind }: Roles,
  file: FileKind,
  cell: (role: Role) => unknown,
  properties: unknown,
): VertexInput | EdgeInput {
  const required = (role: Role, what: string, fallback?: string): unknown => {
    const value = cell(role) ?? fallback;
    if (value === undefined) throw new MoraineError('MALFORMED_INPUT', `this ${kind} has no ${what}`);
    return value;
  };
  if (kind === 'edge') {
    const [from, to] = [required('from', 'start'), required('to', 'end')];
    return { id: cell('id'), from, to, type: required('label', 'type', file.label), properties } as EdgeInput;
  }
  const written = cell('label') ?? [];
  const labels = typeof written === 'string' ? splitList(written) : written;
  const all = file.label === undefined || !Array.isArray(labels) ? labels : [file.label, ...labels];
  return { id: required('id', 'id'), labels: all, properties } as VertexInput;
}

/** As in Neo4j's importer, semicolons part labels and the members of a list. */
export function splitList(text: string): string[] {
  return text
    .split(';')
    .map((member) => member.trim())
    .filter((member) => member !== '');
}
