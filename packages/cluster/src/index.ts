/** What the apps need. Users reach a cluster through `moraine serve --nats`; these names may change. */
export { ClusterNode } from './cluster.ts';
export type { ClusterOptions } from './options.ts';
