import sortedBTree from 'sorted-btree';

/** The package is CommonJS with a default export, which an ES module finds one level down. */
export const SortedMap = sortedBTree.default;
export type SortedMap<Key, Item> = InstanceType<typeof SortedMap<Key, Item>>;
