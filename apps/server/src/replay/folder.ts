import { realpath, stat } from 'node:fs/promises';
import { resolve, sep } from 'node:path';
import { excerpt } from '@moraine/rdf/internal';
import { HttpError } from '../http/errors.ts';
import { invalidOption } from '../options.ts';

function isBelow(folder: string, path: string): boolean {
  return path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

/** The only files that a request may have replayed. */
export class ReplayFolder {
  readonly #given: string;
  readonly #real: string;

  private constructor(given: string, real: string) {
    this.#given = given;
    this.#real = real;
  }

  static async open(path: string): Promise<ReplayFolder> {
    const real = await realpath(path).catch(() => undefined);
    if (!real || !(await stat(real)).isDirectory()) throw invalidOption(`--replay-dir: "${path}" is not a folder`);
    return new ReplayFolder(resolve(path), real);
  }

  /** A relative name counts from the folder, or else, as in Janus, from the working directory. */
  async find(name: string): Promise<string> {
    const outside = new HttpError(403, `${excerpt(name)} is not below the folder of --replay-dir`);
    // What lies outside by its name alone is not looked at, so that the answer does not tell whether it exists.
    const candidates = [resolve(this.#given, name), resolve(name)].filter(
      (path) => isBelow(this.#given, path) || isBelow(this.#real, path),
    );
    if (candidates.length === 0) throw outside;
    for (const candidate of candidates) {
      const real = await realpath(candidate).catch(() => undefined);
      if (real === undefined) continue;
      if (!isBelow(this.#real, real)) throw outside;
      if ((await stat(real)).isFile()) return real;
    }
    throw new HttpError(404, `the folder of --replay-dir has no file ${excerpt(name)}`);
  }
}
