import { descendantsOf, type Extensions, type Pattern, predicatesOf, type Query, rewrite } from '@moraine/sparql';
import { parseDuration } from '../duration.ts';
import { BASELINE_NAMESPACE } from '../history/baseline.ts';
import { checkRegisterOptions, type RegisterOptions } from '../options.ts';
import { type BaselineMode, type ContinuousQueryDefinition, parseRspql } from '../rspql/parse-rspql.ts';
import {
  type HistoricalShape,
  isHistorical,
  isLive,
  type LiveShape,
  type WindowDefinition,
} from '../rspql/window-clause.ts';
import { toPolicy } from '../timeline/policy.ts';
import type { TimelineSettings } from '../timeline/timeline.ts';

export type HistoricalWindow = WindowDefinition<HistoricalShape>;

/** A query with its options, and the part that each of its windows plays. */
export interface Blueprint extends Pick<ContinuousQueryDefinition, 'id' | 'operator' | 'source' | 'query'> {
  readonly options: RegisterOptions;
  /** The windows that move and make the query report: the live ones, or without any the sliding historical ones. */
  readonly moving: readonly WindowDefinition[];
  /** Historical windows that stand still, and are looked up like static graphs. */
  readonly still: readonly HistoricalWindow[];
  readonly baselines: readonly {
    readonly window: HistoricalWindow;
    readonly mode: BaselineMode;
    readonly block: Pattern;
  }[];
  /** The streams whose new events it reads. With none, it is about the past alone. */
  readonly liveStreams: readonly string[];
  readonly loggedStreams: readonly string[];
  readonly predicates: readonly string[];
  readonly settings: Omit<TimelineSettings, 'windows'>;
}

const NOTHING: Pattern = { type: 'join', inputs: [] };

export function blueprintOf(text: string, options: RegisterOptions, extensions: Extensions): Blueprint {
  checkRegisterOptions(options);
  const definition = parseRspql(text, options.baseIRI, extensions.aggregateNames);
  const { id, operator, source, windows, policy } = definition;
  const patterns = descendantsOf(definition.query.select);
  const predicates = predicatesOf(definition.query.select);
  const live: WindowDefinition<LiveShape>[] = windows.filter(isLive);
  const historical = windows.filter(isHistorical);

  const impliesBaseline =
    definition.baselines.size === 0 && live.length > 0 && predicates.some((iri) => iri.startsWith(BASELINE_NAMESPACE));
  const blocksOf = (name: string): Pattern[] =>
    patterns.filter((one) => one.type === 'graph' && one.name.value === name && one.name.termType === 'NamedNode');
  const baselines = historical.flatMap((window) => {
    const mode = impliesBaseline ? (options.baseline ?? 'aggregate') : definition.baselines.get(window.name);
    return mode ? [{ window, mode, block: { type: 'join', inputs: blocksOf(window.name) } as Pattern }] : [];
  });
  const isBaseline = (name: string): boolean => baselines.some(({ window }) => window.name === name);
  const rest = historical.filter(({ name }) => !isBaseline(name));
  if (live.length + rest.length === 0)
    throw source.errorNear(['BASELINE'], 'a baseline is for other windows to use, and there are none');
  const moving: readonly WindowDefinition[] =
    live.length > 0 ? live : rest.filter(({ shape }) => shape.type === 'sliding');
  const select = rewrite(definition.query.select, (one) =>
    one.type === 'graph' && one.name.termType === 'NamedNode' && isBaseline(one.name.value) ? NOTHING : one,
  );

  const optional = (duration: number | string | undefined): number | undefined =>
    duration === undefined ? undefined : parseDuration(duration);
  if (!options.contents && !windows.some(({ name }) => blocksOf(name).length > 0)) {
    options.onWarning?.('the query has no WINDOW block, and patterns outside one match only static data');
  }
  return {
    id,
    operator,
    source,
    options,
    query: { ...definition.query, select: select as Query['select'] },
    moving,
    still: rest.filter((window) => !moving.includes(window)),
    baselines,
    liveStreams: [...new Set(live.map(({ stream }) => stream))],
    loggedStreams: [...new Set(historical.map(({ stream }) => stream))],
    predicates,
    settings: {
      policy: toPolicy(options.report ?? policy.report, options.tick ?? policy.tick),
      lateness: parseDuration(options.lateness ?? 0),
      maxJump: optional(options.maxJump),
      idleTimeout: optional(options.idleTimeout),
    },
  };
}
