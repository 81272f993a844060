import { MergeKind, type NativeRules } from './addon.ts';
import { type Bytes, copyOf, exceeds, MAX_KEY_BYTES, MAX_VALUE_BYTES, splitSized } from './bytes.ts';
import { isFramed, type Settings } from './catalog.ts';
import { messageOf, show } from './checks.ts';
import { ENCODINGS, type Encoding, encodingOfCodec, failingEncoding, NUMBERS, setsOf } from './encodings.ts';
import { hasCode, KvError } from './errors.ts';
import type { CompactionFilter, FamilyOptions } from './family-options.ts';
import { encodeFrame, type Frame, parseFrame } from './frame.ts';
import { isNativeOperator, type MergeOperator } from './merge-operators.ts';

/** Point reads pass their key and get their value in this buffer, so the next read overwrites it. */
export const scratch = Buffer.allocUnsafeSlow(MAX_KEY_BYTES);

export function rulesOf(settings: Settings, scriptFilter = false): NativeRules {
  const { merge = 'none' } = settings;
  return { framed: isFramed(settings), merge: MergeKind[typeof merge === 'object' ? 'script' : merge], scriptFilter };
}

export function isThenable(value: unknown): boolean {
  if (typeof (value as PromiseLike<unknown> | undefined)?.then !== 'function') return false;
  // The caller reports the mistake. A rejection on top of that would end the process.
  Promise.resolve(value).catch(() => {});
  return true;
}

/** One family's translation between the user's keys and values and stored bytes. */
export class Schema {
  readonly id: number;
  readonly name: string;
  dropped = false;
  settings: Settings = {};
  framed = false;
  /** Whether a stored value is its string in UTF-8, and nothing else. */
  hasTextValues = false;
  /** The same for keys. */
  hasTextKeys = false;
  operator: MergeOperator | undefined;
  filter: CompactionFilter | undefined;
  #keys: Encoding = ENCODINGS.utf8;
  #values: Encoding = ENCODINGS.utf8;
  #codecs: Pick<FamilyOptions, 'keyEncoding' | 'valueEncoding'> = {};

  constructor(id: number, name: string) {
    this.id = id;
    this.name = name;
  }

  /** Takes on `settings`, and the functions in `options`. Functions given earlier stay. */
  configure(settings: Settings, options: FamilyOptions): void {
    this.settings = settings;
    this.framed = isFramed(settings);
    this.filter = options.compactionFilter ?? this.filter;
    if (options.merge && !isNativeOperator(options.merge)) this.operator = options.merge;
    this.#keys = this.#encoding('keyEncoding', options);
    const values = this.#encoding('valueEncoding', options);
    const numeric = settings.merge === 'add' || settings.merge === 'min' || settings.merge === 'max';
    this.#values = numeric ? NUMBERS : settings.merge === 'union' ? setsOf(values) : values;
    this.hasTextKeys = this.#keys === ENCODINGS.utf8;
    this.hasTextValues = this.#values === ENCODINGS.utf8 && !this.framed;
  }

  #encoding(option: 'keyEncoding' | 'valueEncoding', options: FamilyOptions): Encoding {
    const setting = this.settings[option] ?? 'utf8';
    const codec = options[option] ?? this.#codecs[option];
    this.#codecs[option] = codec;
    if (typeof setting === 'string') return ENCODINGS[setting];
    if (typeof codec === 'object') return encodingOfCodec(codec);
    return failingEncoding(() => {
      const remedy = `Give it as ${option}, or 'buffer' for the bytes.`;
      throw new KvError('KV_MISSING_CODEC', `Family "${this.name}" needs the codec "${setting.codec}". ${remedy}`);
    });
  }

  placeOf(key: unknown): string {
    return `key ${show(key)} of family "${this.name}"`;
  }

  encodeKey(key: unknown, asPrefix = false): Bytes {
    let bytes: Bytes;
    try {
      if (key === undefined) throw new TypeError('it is undefined');
      bytes = asPrefix ? this.#keys.encodePrefix(key) : this.#keys.encode(key);
    } catch (cause) {
      if (hasCode(cause, 'KV_MISSING_CODEC')) throw cause;
      throw new KvError('KV_INVALID_KEY', `Invalid key for family "${this.name}": ${messageOf(cause)}`, cause);
    }
    if (exceeds(bytes, MAX_KEY_BYTES)) throw new KvError('KV_TOO_LARGE', `The ${this.placeOf(key)} is over 1 MiB`);
    return bytes;
  }

  decodeKey(bytes: Buffer, start: number, end: number): unknown {
    try {
      return this.#keys.decode(bytes, start, end);
    } catch (cause) {
      throw this.#undecodable(`the ${this.placeOf(bytes.subarray(start, end))}`, cause);
    }
  }

  /** The value's bytes, without a frame. */
  encodeBody(value: unknown, key: unknown): Bytes {
    let bytes: Bytes;
    try {
      if (value === undefined) throw new TypeError('it is undefined');
      bytes = this.#values.encode(value);
    } catch (cause) {
      if (hasCode(cause, 'KV_MISSING_CODEC')) throw cause;
      throw new KvError('KV_INVALID_VALUE', `Invalid value for ${this.placeOf(key)}: ${messageOf(cause)}`, cause);
    }
    if (exceeds(bytes, MAX_VALUE_BYTES)) {
      throw new KvError('KV_TOO_LARGE', `The value for ${this.placeOf(key)} is over 256 MiB`);
    }
    return bytes;
  }

  encodeValue(value: unknown, key: unknown, ttl: number | undefined, isOperand = false): Bytes {
    const body = this.encodeBody(value, key);
    const familyTtl = this.settings.ttl;
    if (familyTtl === undefined) {
      if (ttl === undefined) return this.framed ? encodeFrame(body, Infinity, 0) : body;
      throw new KvError('KV_UNSUPPORTED', `Family "${this.name}" has no TTL. Create it with a ttl, or ttl: true.`);
    }
    const now = Date.now();
    return encodeFrame(body, now + (ttl ?? (familyTtl === true ? Infinity : familyTtl)), isOperand ? now : 0);
  }

  encodeOperand(operand: unknown, key: unknown, ttl: number | undefined): Bytes {
    if (!this.settings.merge) throw new KvError('KV_UNSUPPORTED', `Family "${this.name}" has no merge operator`);
    return this.encodeValue(operand, key, ttl, true);
  }

  checkSingleDelete(): void {
    // RocksDB's compaction aborts on a single delete that meets an operand.
    if (this.settings.merge) {
      throw new KvError(
        'KV_UNSUPPORTED',
        `Family "${this.name}" has a merge operator, so use delete, not singleDelete`,
      );
    }
  }

  frameOf(bytes: Buffer, start: number, end: number, key: unknown): Frame {
    try {
      return parseFrame(bytes, start, end);
    } catch (cause) {
      throw this.#undecodable(`the value at ${this.placeOf(key)}`, cause);
    }
  }

  /** When the stored value expires: Infinity if never, and `undefined` if it has. */
  expiryOf(bytes: Buffer, start: number, end: number, key: unknown): number | undefined {
    if (this.settings.ttl === undefined) return Infinity;
    const { expiry } = this.frameOf(bytes, start, end, key);
    return expiry > Date.now() ? expiry : undefined;
  }

  /** The user's value, or `undefined` if it has expired. */
  decodeValue(bytes: Buffer, start: number, end: number, key: unknown): unknown {
    if (!this.framed) return this.decodeBody(bytes, start, end, key);
    const { expiry, unmerged, bodyStart } = this.frameOf(bytes, start, end, key);
    if (expiry !== Infinity && expiry <= Date.now()) return undefined;
    if (!unmerged) return this.decodeBody(bytes, bodyStart, end, key);
    const merged = copyOf(this.mergeBody(copyOf(bytes.subarray(bodyStart, end)), key));
    // Encoded and decoded, so that a read gives the same before and after a compaction stores the result.
    return this.decodeBody(merged, 0, merged.length, key);
  }

  decodeBody(bytes: Buffer, start: number, end: number, key: unknown): unknown {
    try {
      if (bytes !== scratch || !this.#values.borrows) return this.#values.decode(bytes, start, end);
      return this.#values.decode(copyOf(bytes.subarray(start, end)), 0, end - start);
    } catch (cause) {
      throw this.#undecodable(`the value at ${this.placeOf(key)}`, cause);
    }
  }

  /** Runs the JavaScript operator on the body of an unmerged value. */
  mergeBody(body: Buffer, key: unknown): Bytes {
    return this.#runOperator(body, key, (operator, existing, operands) => {
      const merged = operator.merge(existing, operands, key);
      if (merged === undefined) throw new TypeError('it returned undefined');
      return merged;
    }) as Bytes;
  }

  partialMergeBody(body: Buffer, key: unknown): Bytes | undefined {
    return this.#runOperator(body, key, (operator, _, operands) => operator.partialMerge?.(operands, key));
  }

  #runOperator(
    body: Buffer,
    key: unknown,
    run: (operator: MergeOperator, existing: unknown, operands: unknown[]) => unknown,
  ): Bytes | undefined {
    const { operator } = this;
    if (!operator) {
      const { script } = this.settings.merge as { script: string };
      const problem = `needs the merge operator "${script}", which was not given when the family was opened`;
      throw new KvError('KV_MISSING_OPERATOR', `The ${this.placeOf(key)} ${problem}`);
    }
    try {
      const [existing, ...operands] = splitSized(body).map(
        (part) => part && this.decodeBody(part, 0, part.length, key),
      );
      const result = run(operator, existing, operands);
      if (isThenable(result)) throw new TypeError('it must be synchronous, and returned a promise');
      return result === undefined ? undefined : this.encodeBody(result, key);
    } catch (cause) {
      const message = `The merge operator "${operator.name}" failed on ${this.placeOf(key)}: ${messageOf(cause)}`;
      throw new KvError('KV_MERGE_FAILED', message, cause);
    }
  }

  #undecodable(what: string, cause: unknown): KvError {
    if (hasCode(cause, 'KV_MISSING_CODEC')) return cause;
    const code = hasCode(cause, 'KV_NEWER_FORMAT') ? cause.code : 'KV_DECODE_FAILED';
    return new KvError(code, `Cannot decode ${what}: ${messageOf(cause)}`, cause);
  }
}
