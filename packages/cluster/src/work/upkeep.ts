import { setTimeout as sleep } from 'node:timers/promises';
import { KEPT_REPORTS } from '@moraine/stream/internal';
import type { Member } from '../member.ts';
import { isActive, partialsOf, type QueryRecord, reportsOf } from '../queries/records.ts';
import { applyRetention } from './retention.ts';

/** Deletes from JetStream what is needed no more. That stays so, however late a paused node comes to delete it. */
export async function keepUp(member: Member, signal: AbortSignal): Promise<never> {
  const { broker, names, table, registry, log } = member;
  for (;;) {
    await sleep(member.lease, undefined, { signal });
    const { subjects = {}, last_seq } = await broker.state(names.output.stream, '>');
    // The table is as new as this write, so it has the query of every chain that was just listed.
    await table.write('upkeep', true);
    const { records } = registry;
    const owners = new Set(
      records.flatMap((record) => [record.uid, ...(isActive(record) ? [String(record.run.id)] : [])]),
    );
    for (const subject of Object.keys(subjects))
      if (!owners.has(subject.split('.')[3])) await broker.purge(names.output.stream, subject, last_seq + 1);
    for (const record of records) await trimChains(member, record, subjects);

    const relayed = (await log.last('inbox'))?.record.inbox ?? 0;
    await broker.purge(names.inbox.stream, '>', relayed + 1);
    await applyRetention(member, records.filter(isActive));
  }
}

async function trimChains(member: Member, record: QueryRecord, links: Record<string, number>): Promise<void> {
  const reports = reportsOf(member, record);
  const last = links[reports.address.subject] ? await reports.last() : undefined;
  if (!last) return;
  const kept = record.options.keepReports ?? KEPT_REPORTS;
  const expired = last.state.sequence - kept;
  if (expired > 0 && ((await reports.after(0))?.state.sequence ?? expired) <= expired - Math.floor(kept / 4))
    await reports.trim(1 + (await reports.seek(({ sequence }) => sequence <= expired)));
  if (!isActive(record) || last.state.run !== record.run.id) return;
  for (const [partition, { sequence }] of last.state.cursors?.entries() ?? []) {
    const partials = partialsOf(member, record.run, partition);
    if (links[partials.address.subject] > 1) await partials.trim(sequence);
  }
}
