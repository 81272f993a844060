import { LineParser, type Reading } from '@moraine/rdf/internal';
import { toIncoming } from '../bulk/incoming.ts';
import { type Incoming, placed } from '../bulk/loader.ts';
import type { EdgeInput, VertexInput } from '../model/elements.ts';
import type { FileKind, RoleOptions } from './roles.ts';

/** The base of the formats of graph files. Its reader takes what it has found after each chunk of bytes. */
export abstract class ElementParser extends LineParser {
  readonly found: Incoming[] = [];
  protected readonly file: FileKind;
  protected readonly options: RoleOptions;

  constructor(reading: Reading, file: FileKind, options: RoleOptions) {
    super(reading);
    this.file = file;
    this.options = options;
  }

  /** Gives any fault of `work` the place of this line. */
  protected atLine<Result>(line: number, work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw placed(error, { file: this.reading.file, line });
    }
  }

  protected add(line: number, read: () => VertexInput | EdgeInput): void {
    this.found.push(toIncoming(this.atLine(line, read), { file: this.reading.file, line }));
  }
}
