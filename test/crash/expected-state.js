// What the database should hold, worked out from the journal on plain Maps.
import { readFileSync } from 'node:fs';
import { contentOf, FAMILIES, PASSING } from './workload.js';

export function emptyState() {
  return new Map(Object.keys(FAMILIES).map((name) => [name, new Map()]));
}

export function readJournal(path) {
  // The kill may have cut the last line short.
  const entries = readFileSync(path, 'utf8').split('\n').slice(0, -1).map(JSON.parse);
  const chores = new Map(entries.filter(({ chore }) => chore).map(({ chore, running }) => [chore, running]));
  return {
    operations: entries.flatMap(({ operation }) => operation ?? []),
    resolved: entries.findLast(({ resolved }) => resolved)?.resolved ?? 0,
    interrupted: [...chores.keys()].filter((chore) => chores.get(chore)),
  };
}

function applyChange(state, { call, family, key, value, ttl }) {
  const entries = state.get(family);
  const old = entries.get(key);
  if (call === 'delete' || ttl === 1) entries.delete(key);
  else if (call === 'put') entries.set(key, contentOf(value));
  else if (call === 'merge')
    entries.set(key, family === 'counts' ? (old ?? 0) + value : [...(old ?? []), ...value].slice(-5));
  else for (const one of entries.keys()) if (one >= key && one < value) entries.delete(one);
}

function apply(state, { kind, transfer, changes }) {
  if (kind === 'createFamily') state.set(PASSING, new Map());
  if (kind === 'dropFamily') state.delete(PASSING);
  if (transfer) {
    const accounts = state.get('accounts');
    accounts.set(transfer.from, (accounts.get(transfer.from) ?? 0) - transfer.amount);
    accounts.set(transfer.to, (accounts.get(transfer.to) ?? 0) + transfer.amount);
  }
  for (const change of changes) applyChange(state, change);
}

function firstDifference(expected, found) {
  if (expected.size !== found.size) return `the families are ${[...found.keys()]}`;
  for (const [name, entries] of expected) {
    const actual = found.get(name) ?? new Map();
    for (const keys of [entries.keys(), actual.keys()]) {
      for (const key of keys) {
        const [wanted, got] = [entries, actual].map((map) => String(map.get(key)));
        if (wanted !== got) return `${name} ${key} is "${got.slice(0, 40)}", not "${wanted.slice(0, 40)}"`;
      }
    }
  }
  return undefined;
}

/**
 * Writes apply in order, so `found` must be exactly `before` after the first N operations, for an N of at least
 * `resolved`. That rules out a lost write, a part of a batch, and a family that is behind another. Returns the fault.
 */
export function faultIn(found, before, operations, resolved) {
  const state = structuredClone(before);
  let matched;
  let difference;
  for (let count = 0; count <= operations.length; count++) {
    if (count > 0) apply(state, operations[count - 1]);
    const here = firstDifference(state, found);
    if (!here && count >= resolved) return undefined;
    if (!here) matched = count;
    if (count === resolved) difference = here;
  }
  const extent = matched === undefined ? 'no point in the journal matches' : `${resolved - matched} are gone`;
  return `data loss: of ${resolved} resolved writes, ${extent}: ${difference}`;
}
