import { MoraineError } from '@moraine/rdf';
import { excerpt, JsonElements } from '@moraine/rdf/internal';
import type { EdgeInput, VertexInput } from '../model/elements.ts';
import { valueFromJson } from '../model/values.ts';
import { ElementParser } from './element-parser.ts';
import { parseExactly } from './exact-json.ts';
import { findRoles, inputOf, type Role, type Roles } from './roles.ts';

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** One object to a line. Its properties are those under `properties`, and its keys that have no role. */
export class JsonLinesElementParser extends ElementParser {
  /** Most objects have the keys of the one before. */
  #last: { keys: readonly string[]; roles: Roles } | undefined;

  protected readLine(text: string): void {
    if (text.trim() !== '') this.addObject(text, this.line);
  }

  protected addObject(text: string, line: number): void {
    this.add(line, () => this.#inputOf(text));
  }

  #inputOf(text: string): VertexInput | EdgeInput {
    const object = parseExactly(text);
    if (!isObject(object)) throw new MoraineError('MALFORMED_INPUT', `expected a JSON object, found ${excerpt(text)}`);
    const keys = Object.keys(object);
    const roles = this.#rolesOf(keys);
    const taken = [roles.id, roles.label, roles.from, roles.to];
    const properties = keys
      .filter((_, at) => !taken.includes(at))
      .flatMap((key) =>
        key === 'properties' && isObject(object[key]) ? Object.entries(object[key]) : [[key, object[key]]],
      )
      .map(([name, value]) => [name, valueFromJson(value)]);
    const cellOf = (role: Role): unknown => {
      const value = roles[role] < 0 ? undefined : valueFromJson(object[keys[roles[role]]]);
      return typeof value === 'number' || typeof value === 'bigint' ? String(value) : (value ?? undefined);
    };
    return inputOf(roles, this.file, cellOf, Object.fromEntries(properties));
  }

  #rolesOf(keys: readonly string[]): Roles {
    const last = this.#last;
    if (last?.keys.length === keys.length && keys.every((key, at) => key === last.keys[at])) return last.roles;
    this.#last = { keys, roles: findRoles(keys, {}, this.file, this.options) };
    return this.#last.roles;
  }
}

/** The same objects in an array, or one after another on any number of lines. */
export class JsonArrayElementParser extends JsonLinesElementParser {
  readonly #elements = new JsonElements(this.reading, (text, line) => this.addObject(text, line));

  override push(chunk: Buffer): void {
    this.#elements.push(chunk);
  }

  override end(): void {
    this.#elements.end();
  }
}
