import type { Query } from '@moraine/sparql';
import type { Blueprint } from '@moraine/stream/internal';
import type { Partitioning } from '../input/split.ts';
import { anchorsAmong, type Locality, LocalityCheck, NotLocal, termOf, textOf } from './locality.ts';

/** Why a query must run on one node. Undefined if its partitions' results, merged, are always those of one machine. */
export function obstacleTo(blueprint: Blueprint, { partitions, partitionKey }: Partitioning): string | undefined {
  try {
    if (partitions === 1) throw new NotLocal('the cluster has one partition');
    checkWindows(blueprint);
    if (blueprint.query.form === 'ASK') throw new NotLocal('ASK has one answer for all keys');
    const windows = blueprint.moving.map(({ name }) => name);
    const locality = new LocalityCheck(windows, partitionKey).of(blueprint.query.select.input);
    if (!locality) throw new NotLocal('it reads no window');
    if (!locality.isExact) throw new NotLocal('not all of its rows come from a pattern with the key');
    checkResult(blueprint, locality);
    return undefined;
  } catch (error) {
    if (error instanceof NotLocal) return error.message;
    throw error;
  }
}

/** The line that `explain` begins with. */
export function describeSpread(blueprint: Blueprint, how: Partitioning): string {
  const obstacle = obstacleTo(blueprint, how);
  const key = `the key is ${how.partitionKey ? `the value of <${how.partitionKey}>` : "a triple's subject"}`;
  return obstacle ? `runs on one node: ${obstacle} (${key})` : `runs on all ${how.partitions} partitions (${key})`;
}

/** What each partition evaluates. For IStream and DStream, the second gives the rows that cancel the first's. */
export function blueprintsForPartition(blueprint: Blueprint): Blueprint[] {
  const { query, operator } = blueprint;
  if (operator !== 'RStream')
    return [blueprint, { ...blueprint, operator: operator === 'IStream' ? 'DStream' : 'IStream' }];
  if (query.form !== 'SELECT') return [blueprint];
  const { offset, limit, distinct } = query.select;
  const variables = columnsOf(query);
  // Rows that differ only in a sort key would count against the limit, although DISTINCT keeps one of them.
  const mayCut = !distinct || variables.length === query.select.variables.length;
  const select = { ...query.select, variables, offset: 0, limit: mayCut ? offset + limit : Number.POSITIVE_INFINITY };
  return [{ ...blueprint, query: { ...query, select } }];
}

/** The selected variables, and then those that are only sorted by. */
export function columnsOf({ select }: Query): string[] {
  return [...new Set([...select.variables, ...select.order.map(({ variable }) => variable)])];
}

/** Each partition must have the same instants, whatever events it gets. */
function checkWindows({ moving, loggedStreams, settings }: Blueprint): void {
  const { onClose, nonEmpty, onChange, period, tick } = settings.policy;
  if (loggedStreams.length > 0) throw new NotLocal('it reads history');
  if (moving.some(({ shape }) => shape.type !== 'time'))
    throw new NotLocal('count and session windows close by the events of all keys');
  if (!onClose || !nonEmpty || onChange || period !== undefined || tick !== 'tuple')
    throw new NotLocal('its REPORT or TICK is not the default, and so depends on the events of all keys');
  if (settings.maxJump !== undefined) throw new NotLocal('maxJump compares each event with the next, of any key');
}

/** The merge sees one close at a time, and does not know the result before it. */
function checkResult({ query, operator }: Blueprint, locality: Locality): void {
  const { variables, offset, limit, distinct } = query.select;
  const isSliced = offset > 0 || limit < Number.POSITIVE_INFINITY;
  const anchors = anchorsAmong(locality, variables).map(termOf);
  if (query.form === 'CONSTRUCT') {
    if (isSliced) throw new NotLocal('it has CONSTRUCT with LIMIT or OFFSET');
    const terms = query.template.flatMap(({ subject, predicate, object }) => [subject, predicate, object]);
    if (anchors.length === 0 && terms.some(({ termType }) => termType === 'BlankNode'))
      throw new NotLocal('it constructs blank nodes from rows without the key');
    const isSubjectOfAll = (anchor: string): boolean =>
      query.template.every(({ subject }) => textOf(subject) === anchor);
    if (operator !== 'RStream' && !anchors.some(isSubjectOfAll))
      throw new NotLocal(`it has ${operator} of triples whose subject is not the key`);
  } else if (operator !== 'RStream') {
    if (isSliced) throw new NotLocal(`it has ${operator} with LIMIT or OFFSET`);
    if (distinct && anchors.length === 0) throw new NotLocal(`it has ${operator} of DISTINCT rows without the key`);
    if (columnsOf(query).length > variables.length)
      throw new NotLocal(`it has ${operator} ordered by what it does not select`);
  }
}
