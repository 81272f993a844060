import { MoraineError } from '@moraine/rdf';
import { relayInbox } from '../input/inbox.ts';
import type { Member } from '../member.ts';
import { type ActiveQuery, isActive, partialsOf, reportsOf } from '../queries/records.ts';
import type { Assignable } from './assignment.ts';
import { evaluate } from './evaluate.ts';
import { failureOf } from './evaluator.ts';
import { mergePartitions } from './merge-partitions.ts';
import { Outbox } from './outbox.ts';
import { keepUp } from './upkeep.ts';

/** Work that one node does at a time. It is safe, if wasteful, for two to do it at once. */
export interface Task extends Assignable {
  /** For people. */
  readonly title: string;
  /** It may be called again after it has thrown, here or on another node. */
  perform(epoch: number, signal: AbortSignal): Promise<void>;
}

/** All that there is to do, in the same order on every node. */
export function tasksOf(member: Member): Task[] {
  const active = member.registry.records.filter(isActive).sort((a, b) => a.run.id - b.run.id);
  return [
    { id: 'inbox', group: 'light', title: 'inbox', perform: (_, signal) => relayInbox(member, signal) },
    { id: 'upkeep', group: 'light', title: 'upkeep', perform: (_, signal) => keepUp(member, signal) },
    ...active.flatMap((query) => {
      const partitions = Array(query.run.isPartitioned ? member.settings.partitions : 0).keys();
      return [...partitions, undefined].map((partition) => taskOf(member, query, partition));
    }),
  ];
}

function taskOf(member: Member, query: ActiveQuery, partition: number | undefined): Task {
  const { run } = query;
  const isPartial = partition !== undefined;
  const isMerge = run.isPartitioned && !isPartial;
  return {
    id: isPartial ? `${run.id}.${partition}` : String(run.id),
    group: isPartial ? String(run.id) : isMerge ? 'light' : 'whole',
    title: `query ${query.id}${isPartial ? `: partition ${partition}` : isMerge ? ': merge' : ''}`,
    async perform(epoch, signal) {
      const chain = isPartial ? partialsOf(member, run, partition) : reportsOf(member, query);
      const outbox = await Outbox.claim(chain, run, { epoch, signal, isPartial, checkpointInterval: member.lease });
      try {
        if (outbox.progress.end) await outbox.flush();
        else if (isMerge) await mergePartitions(member, query, outbox, signal);
        else await evaluate(member, query, partition, outbox, signal);
      } catch (error) {
        if (!isFinal(error)) throw error;
        await outbox.put({ ...outbox.progress, end: failureOf(error) }, []);
        await outbox.flush();
      }
      if (!isPartial) await member.registry.finish(query, outbox.progress);
    },
  };
}

/** Whether another try, or another node, would meet it too. */
function isFinal(error: unknown): boolean {
  return error instanceof MoraineError && !['UNAVAILABLE', 'CLOSED'].includes(error.code);
}
