import { MoraineError } from '@moraine/rdf';
import { excerpt } from '@moraine/rdf/internal';
import type { ReportJson } from '@moraine/stream';
import { checkReadReportsOptions, jsonOfReport, type ReadReportsOptions, storedQuery } from '@moraine/stream/internal';
import type { Member } from '../member.ts';
import { reportsOf } from './records.ts';
import { keyOfQuery } from './registry.ts';

/** The stored reports and then each new one, straight from JetStream: so they are the same on every node. */
export async function* readReports(
  member: Member,
  id: string,
  options: ReadReportsOptions,
): AsyncGenerator<ReportJson> {
  checkReadReportsOptions(options);
  const { bells, names, registry, table } = member;
  const { after, signal = new AbortController().signal } = options;
  const query = await registry.need(id);
  const { form, variables, streams } = storedQuery(query.text, query.options).description;
  const source = streams.length > 0 ? 'live' : 'historical';
  const chain = reportsOf(member, query);
  using watch = bells.watch(chain.address.subject, names.key(keyOfQuery(id)).subject);
  const made = (await chain.last())?.state.sequence ?? 0;
  if ((after ?? 0) > made)
    throw new MoraineError('INVALID_ARGUMENT', `${excerpt(id)} has made ${made} reports, so none comes after ${after}`);

  let seen = after;
  let cursor = after ? await chain.seek(({ sequence }) => sequence <= after) : 0;
  for (;;) {
    signal.throwIfAborted();
    const link = await chain.after(cursor);
    if (link) {
      // Output that is gone has expired just now, which the numbers show.
      const results = await chain.outputOf(link).catch(async (error) => {
        if ((await chain.after(cursor))?.sequence === link.sequence) throw error;
        return [];
      });
      let sequence = link.state.sequence - results.length;
      if (seen !== undefined && sequence > seen) {
        const reason = `the reports of "${id}" before ${sequence + 1} are no longer kept; ${seen + 1} was wanted`;
        throw new MoraineError('REPORTS_EXPIRED', reason);
      }
      for (const { timestamp, rows } of results) {
        if (++sequence <= (seen ?? 0)) continue;
        seen = sequence;
        yield jsonOfReport({ queryId: id, sequence, source, timestamp, form, variables, rows });
        signal.throwIfAborted();
      }
      cursor = link.sequence;
      continue;
    }
    // The node's copy of the registry is fresh enough, unless the run has ended.
    if (registry.known(id)?.run?.lastSequence !== undefined) await table.refresh();
    const record = registry.known(id);
    if (record?.uid !== query.uid) return;
    if (record.run?.lastSequence !== undefined && record.run.lastSequence <= (seen ?? 0)) {
      if (record.state !== 'Failed') return;
      throw new MoraineError('QUERY_FAILED', `the query "${id}" failed: ${record.failure}`);
    }
    await watch.changed(signal);
  }
}
