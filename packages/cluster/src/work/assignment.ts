export interface Assignable {
  readonly id: string;
  /** Tasks of about equal cost. */
  readonly group: string;
}

export interface Assignment {
  /** Goes up with each change. */
  readonly epoch: number;
  /** By task: its node, and the epoch at which that got it. */
  readonly owners: Readonly<Record<string, readonly [node: string, epoch: number]>>;
}

export const NO_ASSIGNMENT: Assignment = { epoch: 0, owners: {} };

/** Evens out each group over the nodes, and then the whole, with few moves. If nothing is to change, it gives `current`. */
export function assign(tasks: readonly Assignable[], nodes: readonly string[], current: Assignment): Assignment {
  if (nodes.length === 0) return current;
  const held = new Map(nodes.toSorted().map((node): [string, Assignable[]] => [node, []]));
  const tasksOn = (node: string): Assignable[] => held.get(node) as Assignable[];
  const load = (node: string, group?: string): number =>
    tasksOn(node).filter((task) => group === undefined || task.group === group).length;
  const extremes = (group?: string): [least: string, most: string] => {
    const sorted = [...held.keys()].sort((a, b) => load(a, group) - load(b, group) || load(a) - load(b));
    return [sorted[0], sorted[sorted.length - 1]];
  };

  const homeless = tasks.filter((task) => !held.get(current.owners[task.id]?.[0])?.push(task));
  for (const task of homeless) tasksOn(extremes(task.group)[0]).push(task);
  for (const group of [...new Set(tasks.map((task) => task.group)), undefined]) {
    for (
      let [least, most] = extremes(group);
      load(most, group) - load(least, group) > 1;
      [least, most] = extremes(group)
    ) {
      const index = tasksOn(most).findLastIndex((task) =>
        group === undefined ? load(most, task.group) > load(least, task.group) : task.group === group,
      );
      tasksOn(least).push(...tasksOn(most).splice(index, 1));
    }
  }

  const epoch = current.epoch + 1;
  const owners = [...held].flatMap(([node, own]) =>
    own.map(
      ({ id }) => [id, current.owners[id]?.[0] === node ? current.owners[id] : ([node, epoch] as const)] as const,
    ),
  );
  const isSame =
    owners.length === Object.keys(current.owners).length && owners.every(([id, owner]) => owner === current.owners[id]);
  return isSame ? current : { epoch, owners: Object.fromEntries(owners) };
}
