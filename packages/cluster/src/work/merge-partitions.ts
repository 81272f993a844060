import { storedQuery } from '@moraine/stream/internal';
import type { Member } from '../member.ts';
import { type ActiveQuery, partialsOf } from '../queries/records.ts';
import { Merger } from './merger.ts';
import type { Outbox } from './outbox.ts';

/** Turns the chains of a query's partitions into its chain of reports, until its run ends. */
export async function mergePartitions(
  member: Member,
  { text, options, run }: ActiveQuery,
  outbox: Outbox,
  signal: AbortSignal,
): Promise<void> {
  const { partitions } = member.settings;
  const chains = Array.from({ length: partitions }, (_, partition) => partialsOf(member, run, partition));
  const merger = new Merger(storedQuery(text, options).blueprint, partitions, outbox.progress);
  using watch = member.bells.watch(...chains.map(({ address }) => address.subject));
  const read = async (partition: number): Promise<boolean> => {
    const position = merger.positionIn(partition);
    const link = await chains[partition].after(position);
    if (!link) return false;
    if (link.previous !== position) throw new Error(`JetStream passed over the link before ${link.sequence}`);
    merger.add(partition, link.sequence, link.state, await chains[partition].outputOf(link));
    return true;
  };
  while (!outbox.progress.end) {
    const hasRead = (await Promise.all(merger.awaited.map(read))).includes(true);
    const { progress, reports } = merger.merge();
    await outbox.put(progress, reports);
    await outbox.flush();
    if (!hasRead) await watch.changed(signal);
  }
}
