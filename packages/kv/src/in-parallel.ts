import pMap from 'p-map';

/** After a failure it starts no more, and rejects only once those under way have ended: the caller can clean up. */
export async function inParallel<Item>(
  items: readonly Item[],
  concurrency: number,
  work: (item: Item) => Promise<void>,
): Promise<void> {
  const failures: unknown[] = [];
  const attempt = async (item: Item): Promise<void> => {
    if (failures.length === 0) await work(item).catch((error) => failures.push(error));
  };
  await pMap(items, attempt, { concurrency });
  if (failures.length > 0) throw failures[0];
}
