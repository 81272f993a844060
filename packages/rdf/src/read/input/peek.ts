/**
 * Shows `decide` ever more of the start of `chunks` until it answers, which it must once `isAll`.
 * Gives the answer, and the chunks from their start again.
 */
export async function peek<T>(
  chunks: AsyncGenerator<Buffer>,
  decide: (head: Buffer, isAll: boolean) => T | undefined,
): Promise<[T, AsyncGenerator<Buffer>]> {
  let head = Buffer.alloc(0);
  for (;;) {
    const { done = false, value } = await chunks.next();
    if (!done) head = Buffer.concat([head, value]);
    const answer = decide(head, done);
    if (answer !== undefined) return [answer, prepend(head, chunks)];
  }
}

async function* prepend(head: Buffer, rest: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  if (head.length > 0) yield head;
  yield* rest;
}
