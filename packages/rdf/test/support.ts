import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from '@jest/globals';
import { MoraineError, type QuadBatch, type ReadOptions, readEvents, readStatic, type Source } from '../src/index.ts';
import { XSD } from '../src/terms.ts';

export const folder = mkdtempSync(join(tmpdir(), 'moraine-rdf-'));
afterAll(() => rmSync(folder, { recursive: true }));

export function file(name: string, content: string | Uint8Array) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** The content in chunks of the given sizes, taken in turn. They share one buffer, as a source may. */
export async function* chunks(content: string | Uint8Array, sizes = [1 << 20]) {
  const bytes = Buffer.from(content);
  const shared = Buffer.alloc(Math.min(bytes.length, Math.max(...sizes)));
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const size = bytes.copy(shared, 0, at, Math.min(bytes.length, at + sizes[turn % sizes.length]));
    at += size;
    yield shared.subarray(0, size);
  }
}

function quadTexts({ terms, ids, quadCount }: QuadBatch) {
  return Array.from({ length: quadCount }, (_, quad) =>
    Array.from(ids.subarray(4 * quad, 4 * quad + 4), (id) => terms[id]).filter(Boolean),
  );
}

/** All that a read gives. `rows` has an object per subject, with `urn:moraine:` and the XSD namespace left out. */
export async function outcome(read: typeof readEvents | typeof readStatic, source: Source, options: ReadOptions = {}) {
  const quads: string[][] = [];
  const times: number[] = [];
  const warnings: string[] = [];
  let error: MoraineError | undefined;
  try {
    for await (const batch of read(source, { onWarning: (message) => warnings.push(message), ...options })) {
      if (batch.quadCount === 0) throw new Error('an empty batch');
      quads.push(...quadTexts(batch));
      if ('times' in batch) times.push(...(batch.times as Float64Array));
    }
  } catch (thrown) {
    if (!(thrown instanceof MoraineError)) throw thrown;
    error = thrown;
  }
  const bySubject = new Map<string, Record<string, string>>();
  for (const [subject, predicate, object] of quads) {
    const cell = { [predicate.slice(1, -1).replace('urn:moraine:', '')]: shorten(object) };
    bySubject.set(subject, { ...bySubject.get(subject), ...cell });
  }
  return { quads, times, warnings, error, subjects: [...bySubject.keys()], rows: [...bySubject.values()] };
}

function shorten(term: string) {
  const [lexical, type] = term.split(`^^<${XSD}`);
  return type ? `${type.slice(0, -1)} ${lexical.slice(1, -1)}` : term;
}

export function events(content: string | Uint8Array, options?: ReadOptions) {
  return outcome(readEvents, chunks(content), options);
}

export function statics(content: string | Uint8Array, options?: ReadOptions) {
  return outcome(readStatic, chunks(content), options);
}

/** Reads events with `onError`, and adds the lines that were skipped. */
export async function skipping(content: string, options?: ReadOptions) {
  const skipped: (number | undefined)[] = [];
  return { ...(await events(content, { ...options, onError: (error) => skipped.push(error.place.line) })), skipped };
}

/** Matches an error by its code, a part of its message, and its line. */
export function fault(code: string, text: string, line?: number) {
  return { code, message: expect.stringContaining(text), ...(line && { place: { line } }) };
}
