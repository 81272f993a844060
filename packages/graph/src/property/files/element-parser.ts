import { LineParser, type Reading } from '@moraine/rdf/internal';
import { toIncoming } from '../bulk/incoming.ts';
import { type Incoming, placed } from '../bulk/loader.ts';
import type { EdgeInput, VertexInput } from '../model/elements.ts';
import type { Spellings } from './csv-columns.ts';
import type { FileKind, RoleOptions } from './roles.ts';

/** The base of the formats of graph files. Its reader takes what it has found after each chunk of bytes. */
export abstract class ElementParser extends LineParser {
  readonly found: Incoming[] = [];
  hasFoundAny = false;
  protected readonly file: FileKind;
  protected readonly options: RoleOptions;
  protected readonly spellings: Spellings;

  constructor(reading: Reading, file: FileKind, options: RoleOptions, spellings: Spellings) {
    super(reading);
    this.file = file;
    this.options = options;
    this.spellings = spellings;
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
    this.hasFoundAny = true;
    this.found.push(toIncoming(this.atLine(line, read), { file: this.reading.file, line }));
  }
}
