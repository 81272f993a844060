/** Indexes and declared types, made on the data that is there. Call these in turn. */
import { MoraineError } from '@moraine/rdf';
import { pause } from '../limits.ts';
import type { Element, Kind } from '../model/elements.ts';
import {
  checkDeclaredType,
  describeScope,
  type IndexDefinition,
  isSameScope,
  type PropertyScope,
  type TypeDeclaration,
} from '../model/schema.ts';
import type { GraphStorage } from '../storage/graph-storage.ts';
import { encodeHeader, HEADER_KEY, indexPrefix, Tally, under } from '../storage/layout.ts';
import type { StoredSource } from '../storage/stored-source.ts';
import type { BulkWrite } from './bulk-write.ts';
import { claimValue } from './loader.ts';

type Checked<Scope> = Scope & { on: Kind };

function elementsIn(source: StoredSource, { on, label }: Checked<PropertyScope>): Iterable<readonly Element[]> {
  return source.scan(on, { labels: label === undefined ? [] : [[label]], conditions: [] }).chunks;
}

export async function buildIndex(bulk: BulkWrite, definition: Checked<IndexDefinition>): Promise<void> {
  const { editor } = bulk;
  const { indexes } = editor.header;
  const existing = indexes.find((index) => isSameScope(index, definition));
  if (existing?.unique === definition.unique) return;
  if (existing) {
    const reason = `the index on ${describeScope(existing)} is ${existing.unique ? '' : 'not '}unique; drop it first`;
    throw new MoraineError('INVALID_ARGUMENT', reason);
  }
  const index = { ...definition, number: 1 + Math.max(0, ...indexes.map(({ number }) => number)) };
  const claims = bulk.newMap();
  for (const elements of elementsIn(editor.source, index)) {
    for (const element of elements) {
      claimValue(claims, index, element);
      editor.addToIndex(index, element, 1);
    }
    await bulk.makeRoom();
  }
  editor.setHeader({ ...editor.header, indexes: [...indexes, index] });
}

export async function dropIndex(storage: GraphStorage, scope: PropertyScope): Promise<boolean> {
  const { header } = storage.latest();
  const index = header.indexes.find((other) => isSameScope(other, scope));
  if (!index) return false;
  const batch = await storage.batchOf([
    [HEADER_KEY, encodeHeader({ ...header, indexes: header.indexes.filter((other) => other !== index) })],
    [Tally.index(index), undefined],
  ]);
  await batch.deleteRange((await storage.families()).indexes, ...under(indexPrefix(index))).write();
  return true;
}

export function declareType(storage: GraphStorage, declaration: Checked<TypeDeclaration>): Promise<void> {
  return storage.change(async ({ editor }) => {
    const others = editor.header.types.filter((other) => !isSameScope(other, declaration));
    if (editor.header.types.some((other) => !others.includes(other) && other.type === declaration.type)) return;
    for (const elements of elementsIn(storage.latest(), declaration)) {
      for (const element of elements) checkDeclaredType(element, declaration);
      await pause();
    }
    editor.setHeader({ ...editor.header, types: [...others, declaration] });
  });
}

export function dropType(storage: GraphStorage, scope: PropertyScope): Promise<boolean> {
  return storage.change(({ editor }) => {
    const types = editor.header.types.filter((other) => !isSameScope(other, scope));
    const wasDeclared = types.length < editor.header.types.length;
    if (wasDeclared) editor.setHeader({ ...editor.header, types });
    return wasDeclared;
  });
}
