import { CHUNK_ITEMS } from '../graph-source.ts';
import type { EdgeInput, VertexInput } from '../model/elements.ts';
import { checkElement, invalid } from '../model/validation.ts';
import { type Incoming, placed } from './loader.ts';

export type ElementInputs = Iterable<VertexInput | EdgeInput> | AsyncIterable<VertexInput | EdgeInput>;

export function toIncoming(input: VertexInput | EdgeInput, place: Incoming['place']): Incoming {
  try {
    return { element: checkElement(input), hasOwnId: input.id !== undefined, place };
  } catch (error) {
    throw placed(error, place);
  }
}

export async function* batchesOfInputs(inputs: ElementInputs): AsyncGenerator<Incoming[]> {
  const batch: Incoming[] = [];
  let number = 0;
  const fills = (input: VertexInput | EdgeInput): boolean => batch.push(toIncoming(input, ++number)) === CHUNK_ITEMS;
  if (Symbol.asyncIterator in Object(inputs)) {
    for await (const input of inputs) if (fills(input)) yield batch.splice(0);
  } else if (Symbol.iterator in Object(inputs)) {
    // Not through `for await`, which would cost a turn of the microtask queue for each.
    for (const input of inputs as Iterable<VertexInput>) if (fills(input)) yield batch.splice(0);
  } else {
    throw invalid('the elements to load', 'an iterable of vertices and edges', inputs);
  }
  yield batch;
}
