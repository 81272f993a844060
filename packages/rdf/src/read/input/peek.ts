/**
 * Shows `decide` ever more of the start of `chunks` until it answers, which it must once `isAll`.
 * Gives the answer, and the chunks from their start again.
 */
export async function peek<T>(
  chunks: AsyncGenerator<Buffer>,
  decide: (head: Buffer, isAll: boolean) => T | undefined,
): Promise<[T, AsyncGenerator<Buffer>]> {
  let head: Buffer = Buffer.alloc(0);
  for (;;) {
    const { done = false, value } = await chunks.next();
    if (!done) head = head.length > 0 ? Buffer.concat([head, value]) : value;
    const answer = decide(head, done);
    if (answer !== undefined) return [answer, prepend(head, chunks)];
    // A chunk is only lent until the next is asked for.
    if (head === value) head = Buffer.from(head);
  }
}

async function* prepend(head: Buffer, rest: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  if (head.length > 0) yield head;
  yield* rest;
}
