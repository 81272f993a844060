import { Shape } from '../source/quad-source.ts';

export const NO_COLUMN = -1;

/** A quad pattern on ids: per position a variable's column, or else a constant. */
export interface QuadTemplate {
  readonly columns: Int32Array;
  readonly constants: Int32Array;
  /** The shape that the constants alone give. */
  readonly shape: number;
}

/** Adds given positions to a shape. A graph that is given is no longer any graph. */
export function withPositions(shape: number, positions: number): number {
  return positions & Shape.GRAPH ? (shape & ~Shape.ANY_NAMED) | positions : shape | positions;
}
