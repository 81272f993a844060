import { IDLE_REACH, type StaticVersion } from '../input/log.ts';
import type { Address } from '../jetstream/names.ts';
import type { Member } from '../member.ts';
import { type ActiveQuery, partialsOf, progressIn, reportsOf } from '../queries/records.ts';
import { logFloor } from '../queries/registry.ts';

/** Parts are stored before the record that names them, and so are kept this much longer than it. */
const LONGEST_STAGING = 3_600_000;

/**
 * Cuts the log, and the events and static data that only its lost part names. Ages are by JetStream's clock.
 * The floor is raised a round before the cut, so that a query which is just being started has its say.
 */
export async function applyRetention(member: Member, active: readonly ActiveQuery[]): Promise<void> {
  const { broker, names, table, log, settings } = member;
  const retention = table.get<number>('retention').value;
  if (!retention) return;
  const firstSince = async ({ stream }: Address, time: number): Promise<number> =>
    broker.seek(stream, '>', (await broker.state(stream)).last_seq, (message) => message.time < time);

  const needs = await Promise.all(active.map((query) => needsOf(member, query)));
  const cut = Math.min(logFloor(member), ...needs.map(({ from }) => from));
  // A query that starts finds the static data by the last such record.
  const last = await log.last('static');
  if (last && last.sequence < cut) await log.append(last.record, { after: last.sequence });
  await broker.purge(names.log().stream, '>', cut);

  const oldest = (await broker.next(names.log().stream, '>', cut))?.time ?? table.time;
  const staged = oldest - Math.min(retention, LONGEST_STAGING);
  for (let partition = 0; partition < settings.partitions; partition++) {
    const address = names.partition(partition);
    await broker.purge(address.stream, '>', await firstSince(address, staged));
  }
  const versions = [...needs.flatMap(({ versions }) => versions), ...(await log.staticVersions())];
  const inUse = versions.flatMap((version) => version?.blocks[0]?.sequences ?? []);
  await broker.purge(names.staticData.stream, '>', Math.min(await firstSince(names.staticData, staged), ...inUse));

  const floor = await firstSince(names.log(), table.time - retention);
  if (floor > logFloor(member)) await table.replace(table.get('floor'), floor);
}

/** What a node would read that took the query's tasks over now. */
async function needsOf(
  member: Member,
  query: ActiveQuery,
): Promise<{ from: number; versions: (StaticVersion | undefined)[] }> {
  const { run } = query;
  const chains = run.isPartitioned
    ? Array.from({ length: member.settings.partitions }, (_, partition) => partialsOf(member, run, partition))
    : [reportsOf(member, query)];
  const points = await Promise.all(chains.map(async (chain) => progressIn(run, (await chain.last())?.state).resume));
  const replay = Math.min(...points.map((point) => point?.checkpoint.replay.sequence ?? run.id));
  return {
    from: run.historyFrom ?? Math.max(run.id, replay - (query.options.idleTimeout === undefined ? 0 : IDLE_REACH)),
    versions: points.flatMap((point) => (point ? [point.staticData, point.evaluatedWith] : [run.staticData])),
  };
}
