import fc from 'fast-check';
import { reading } from './helpers.ts';

const size = fc.integer({ min: 1, max: 8 });
const stream = fc.constantFrom('urn:s1', 'urn:s1', 'urn:s2');
const shape = fc.oneof(
  { weight: 2, arbitrary: fc.record({ range: size, step: size }) },
  fc.record({ elements: fc.integer({ min: 1, max: 4 }), step: fc.integer({ min: 1, max: 5 }) }),
  fc.record({ gap: fc.integer({ min: 1, max: 4 }) }),
);

/** Every kind of window under every policy, with events that repeat, tie, leave gaps and come late. */
export const scenario = fc.record({
  windows: fc.array(fc.record({ stream, shape }), { minLength: 1, maxLength: 2 }),
  report: fc.subarray(['close', 'change', 'non-empty', { every: 4 }]),
  tick: fc.constantFrom('tuple', 'tuple', 'time', 'batch'),
  lateness: fc.constantFrom(0, 0, 3),
  adds: fc
    .array(
      fc.tuple(
        stream,
        fc.array(fc.tuple(fc.constantFrom(0, 0, 1, 1, 1, 2, 3, 11, -2, -5), fc.nat(5)), { minLength: 1, maxLength: 3 }),
      ),
      { minLength: 1, maxLength: 14, size: 'max' },
    )
    .map((adds) => {
      let time = 20;
      const advanced = (by) => {
        time += by;
        return time;
      };
      return adds.map(([stream, steps]) => ({
        stream,
        events: steps.map(([by, value]) => ({ time: advanced(by), value })),
      }));
    }),
});

export function queryOver(windows, operator = 'RStream', select = '?w ?v') {
  const bracket = ({ range, elements, step, gap }) =>
    gap ? `SESSION ${gap}` : `${range ? `RANGE ${range}` : `ELEMENTS ${elements}`} STEP ${step}`;
  const clauses = windows.map(
    ({ stream, shape }, i) => `FROM NAMED WINDOW <urn:w${i}> ON <${stream}> [${bracket(shape)}]`,
  );
  return `REGISTER ${operator} <out> AS SELECT ${select} ${clauses.join(' ')} { WINDOW ?w { ?s <urn:v> ?v } }`;
}

export const eventsOf = ({ events }) => events.map(({ time, value }) => reading(time, value, 'one'));
