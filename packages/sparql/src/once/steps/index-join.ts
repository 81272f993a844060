import { Rows } from '../../rows/rows.ts';
import { MATCH_WIDTH, QUAD_WIDTH, type QuadSource } from '../../source/quad-source.ts';
import { NO_COLUMN, type QuadTemplate, withPositions } from '../quad-template.ts';
import { bind, perBatch, type Step } from '../step.ts';

/** Appends a row joined with a match, unless a variable that occurs twice would differ. */
export function appendJoined(
  output: Rows,
  row: Int32Array,
  base: number,
  columns: Int32Array,
  match: Int32Array,
  from: number,
): void {
  const at = output.appendCopy(row, base, 1);
  for (let position = 0; position < QUAD_WIDTH; position++) {
    if (columns[position] !== NO_COLUMN && !bind(output.cells, at + columns[position], match[from + position])) {
      output.length--;
      return;
    }
  }
}

/** Looks each row up in the source, a batch at a time. For one row that binds nothing, it is a plain scan. */
export function indexJoin(source: QuadSource, template: QuadTemplate): Step {
  const { columns } = template;
  return perBatch(function* (rows) {
    const output = new Rows(rows.width);
    for (const [shape, { probes, bases }] of probesByShape(rows, template)) {
      for (const { cells, length } of source.match(shape, probes)) {
        for (let at = 0; at < length * MATCH_WIDTH; at += MATCH_WIDTH) {
          appendJoined(output, rows.cells, bases[cells[at + 4]], columns, cells, at);
        }
        yield output;
        output.clear();
      }
    }
  });
}

/** After OPTIONAL or UNION, rows differ in what they bind. */
function probesByShape(
  { cells, length, width }: Rows,
  { columns, constants, shape }: QuadTemplate,
): Map<number, { probes: Rows; bases: number[] }> {
  const groups = new Map<number, { probes: Rows; bases: number[] }>();
  const probe = constants.slice();
  for (let i = 0, base = 0; i < length; i++, base += width) {
    let bound = 0;
    for (let position = 0; position < QUAD_WIDTH; position++) {
      if (columns[position] === NO_COLUMN) continue;
      probe[position] = cells[base + columns[position]];
      if (probe[position] !== 0) bound |= 1 << position;
    }
    const rowShape = withPositions(shape, bound);
    let group = groups.get(rowShape);
    if (!group) {
      group = { probes: new Rows(QUAD_WIDTH), bases: [] };
      groups.set(rowShape, group);
    }
    group.probes.appendCopy(probe, 0, 1);
    group.bases.push(base);
  }
  return groups;
}
