import { MoraineError } from '@moraine/rdf';
import { cleanName, excerpt, findColumn, type Sheet, unguarded } from '@moraine/rdf/internal';
import type { EdgeInput, Kind, VertexInput } from '../model/elements.ts';
import { checkProperties } from '../model/validation.ts';
import type { PropertyValue } from '../model/values.ts';
import { CellReader, cellTypeNamed } from './cells.ts';
import { type FileKind, findRoles, inputOf, type Role, type RoleOptions, type Roles } from './roles.ts';

/** Neo4j's `name:TYPE[](space){options}`. */
const FIELD = /^(.*?) ?: ?([a-z_]+)(\[\])?(?:\(([^()]*)\))?(?:\{([^{}]*)\})?$/i;
const MARKS = new Map<string, Role>([
  ['id', 'id'],
  ['label', 'label'],
  ['type', 'label'],
  ['start_id', 'from'],
  ['end_id', 'to'],
]);

/** The names of the properties that the graph and the earlier files have. */
export type Spellings = Record<Kind, string[]>;

/** The header of a CSV file of vertices or edges, and so the meaning of each row. */
export class CsvColumns {
  readonly width: number;
  readonly #file: FileKind;
  readonly #roles: Roles;
  /** What comes before the ids in a column that names an id space. */
  readonly #spaces: string[] = [];
  #properties: { at: number; name: string; reader: CellReader }[] = [];

  constructor(cells: readonly string[], sheet: Sheet, file: FileKind, options: RoleOptions, spellings: Spellings) {
    this.width = cells.length;
    this.#file = file;
    const marked: Partial<Record<Role, number>> = {};
    const names = cells.map((cell, at) => {
      const written = unguarded(cleanName(cell));
      const [, stem, suffix = '', list, space, extra] = FIELD.exec(written) ?? [];
      const word = suffix.toLowerCase();
      // A name such as `rdf:type` is no mark.
      const role = stem && word !== 'id' && suffix === word ? undefined : MARKS.get(word);
      const type = role ? 'string' : cellTypeNamed(word);
      if (word === 'ignore') return written;
      if (extra && type) sheet.reading.warn(`options ${at}`, `{${extra}} in the header is not used`);
      if (role && marked[role] !== undefined) throw twice(`:${suffix}`);
      if (role) marked[role] = at;
      if (role && space) this.#spaces[at] = `${space}:`;
      // `code:ID` is also the property `code`.
      if (role && !(role === 'id' && stem)) return written;
      const name = (type ? stem : written) || `column${at + 1}`;
      if (this.#properties.some((other) => other.name === name)) throw twice(name);
      checkProperties({ [name]: null });
      this.#properties.push({ at, name, reader: new CellReader(sheet, name, type, !!type && !!list) });
      return name;
    });
    this.#roles = findRoles(names, marked, file, options);
    const { kind, ...places } = this.#roles;
    const taken = Object.values(places).filter((at) => at !== marked.id);
    this.#properties = this.#properties.filter(({ at }) => !taken.includes(at));
    // Neo4j's headers, which an export has, mean exactly what they say.
    if (Object.keys(marked).length === 0) this.#respell(spellings[kind]);
    const known = new Set(spellings[kind]);
    for (const { name } of this.#properties) if (!known.has(name)) spellings[kind].push(name);
  }

  /** A name that differs from a known one only in letter case takes that spelling. */
  #respell(known: readonly string[]): void {
    const taken = new Set(this.#properties.map(({ name }) => name));
    for (const property of this.#properties) {
      const spelling = known[findColumn(known, property.name)];
      if (spelling === undefined || taken.has(spelling)) continue;
      property.name = spelling;
      taken.add(spelling);
    }
  }

  /** The readers that cannot tell the day from the month in this row. All learn from it what they can. */
  undecidedOn(cells: readonly string[]): CellReader[] {
    return this.#properties.filter(({ at, reader }) => reader.needsOrder(cells[at])).map(({ reader }) => reader);
  }

  inputOf(cells: readonly string[], line: number): VertexInput | EdgeInput {
    const properties: Record<string, PropertyValue> = {};
    for (const { at, name, reader } of this.#properties) if (cells[at]) properties[name] = reader.read(cells[at], line);
    const cellOf = (role: Role): string | undefined => {
      const at = this.#roles[role];
      return at >= 0 && cells[at] ? (this.#spaces[at] ?? '') + unguarded(cells[at]) : undefined;
    };
    return inputOf(this.#roles, this.#file, cellOf, properties);
  }
}

function twice(name: string): MoraineError {
  return new MoraineError('MALFORMED_INPUT', `the header has ${excerpt(name)} twice; rename one`);
}
