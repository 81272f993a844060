import type { QueryDescription } from '../continuous-query.ts';
import type { WindowDefinition } from '../rspql/window-clause.ts';
import type { Evaluation } from './evaluation.ts';

function describeWindow({ name, stream, shape: { type, ...sizes } }: WindowDefinition): string {
  return `<${name}> on <${stream}>: ${type}, ${Object.entries(sizes)
    .map((size) => size.join(' '))
    .join(', ')}`;
}

export function describeQuery(evaluation: Evaluation): QueryDescription {
  const { id, operator, moving, still, baselines, liveStreams, loggedStreams, predicates } = evaluation.blueprint;
  const lines = [
    ...moving.map((window, i) => `window ${i + 1} is ${describeWindow(window)}`),
    ...still.map((window) => `indexed once and looked up: ${describeWindow(window)}`),
    ...baselines.map(({ window, mode }) => `baseline (${mode}) from ${describeWindow(window)}`),
    `${operator} of`,
  ];
  const plan = `${lines.join('\n')}\n${evaluation.explain().replace(/^(?=.)/gm, '  ')}`;
  return {
    id,
    form: evaluation.form,
    variables: evaluation.variables,
    streams: liveStreams,
    loggedStreams,
    predicates,
    plan,
  };
}
