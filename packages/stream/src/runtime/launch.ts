import { History, settingsOver } from '../history/history.ts';
import { Past, type Present } from '../history/past.ts';
import type { LiveShape } from '../rspql/window-clause.ts';
import type { Arrival } from '../timeline/arrival.ts';
import type { TimelineSettings } from '../timeline/timeline.ts';
import type { Blueprint, HistoricalWindow } from './blueprint.ts';
import type { Hub } from './hub.ts';
import { type GroupSetup, type Member, type Outlet, QueryGroup } from './query-group.ts';
import type { Workspace } from './workspace.ts';

export interface Runtime {
  readonly hub: Hub;
  readonly workspace: Workspace;
}

export interface Launch {
  readonly member: Member;
  readonly outlet: Outlet;
  /** For a new group. */
  readonly groupId: number;
  readonly present: Present;
  /** Brings a group back to where it was before a restart, and gives the arrivals since. */
  readonly recover?: (group: QueryGroup) => AsyncIterable<Arrival>;
  /** Called when the query's history has been prepared. */
  readonly onReady?: () => void;
}

export interface Launched {
  readonly group: QueryGroup;
  readonly history: History | undefined;
}

/** What is shared: per outlet, by all that decides a timeline's instants. */
const sharedGroups = new WeakMap<Outlet, Map<string, QueryGroup>>();

export function liveSettings({ moving, settings }: Blueprint): TimelineSettings {
  return { ...settings, windows: moving.map(({ stream, shape }) => ({ stream, shape: shape as LiveShape })) };
}

export function presentOf({ options }: Blueprint, hub: Hub): Present {
  return { now: options.now ?? Date.now(), nextBlock: hub.storage?.log.nextSequence ?? 0 };
}

/** Puts a query into a group, a running one if one has the same windows. Call it in turn, then let the group catch up. */
export function launch(
  { hub, workspace }: Runtime,
  { member, outlet, groupId, present, recover, onReady }: Launch,
): Launched {
  const { blueprint } = member.evaluation;
  const past =
    blueprint.loggedStreams.length > 0 ? new Past(hub.needStorage('a historical window').log, present) : undefined;
  const history = past && new History(member, past, workspace);
  const isLive = blueprint.liveStreams.length > 0;
  const settings =
    past && !isLive
      ? settingsOver(blueprint.moving as HistoricalWindow[], past, blueprint.settings.policy)
      : liveSettings(blueprint);

  const shared = sharedGroups.get(outlet) ?? new Map<string, QueryGroup>();
  sharedGroups.set(outlet, shared);
  for (const [key, group] of shared) if (group.members.size === 0) shared.delete(key);
  const key = history || settings.policy.strategies.length > 0 ? undefined : JSON.stringify(settings);
  let group = key === undefined || recover ? undefined : shared.get(key);
  if (!group?.isCaughtUp) {
    async function* backlog(own: QueryGroup): AsyncGenerator<Arrival> {
      await history?.prepare();
      onReady?.();
      yield* isLive ? (recover?.(own) ?? []) : (history as History).replay(own);
    }
    const setup: GroupSetup = {
      id: groupId,
      settings,
      nextSequence: hub.storage?.journal.nextSequence ?? 0,
      lastTimestamp: isLive || blueprint.moving.length === 0 ? undefined : present.now,
      backlog: history || recover ? backlog : undefined,
    };
    group = new QueryGroup(setup, workspace, outlet);
    if (key !== undefined) shared.set(key, group);
    if (isLive) hub.subscribe(group);
  }
  group.join(member);
  return { group, history };
}
