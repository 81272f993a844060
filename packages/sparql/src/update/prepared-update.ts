import type { QuadPattern, UpdateOperation } from '../algebra/algebra.ts';
import { parseUpdate } from '../algebra/parse-update.ts';
import type { Control } from '../execution/control.ts';
import { type Dataset, prepareEnvironment } from '../execution/environment.ts';
import type { Extensions } from '../execution/extensions.ts';
import { templateFiller } from '../once/construct.ts';
import { Plan } from '../once/plan.ts';
import type { Rows } from '../rows/rows.ts';
import { QuerySource } from '../syntax/query-source.ts';
import { applyAll } from './apply.ts';
import { GraphOperations } from './graph-operations.ts';
import type { PendingChanges } from './pending-changes.ts';

/** A parsed update. It only ever writes to pending changes; the store then commits them all, or none. */
export class PreparedUpdate {
  readonly #source: QuerySource;
  readonly #operations: readonly UpdateOperation[];
  readonly #control: Control;

  constructor(text: string, extensions: Extensions, control: Control) {
    this.#source = new QuerySource(text, control.options.baseIRI);
    this.#operations = parseUpdate(this.#source, extensions.aggregateNames);
    this.#control = control;
  }

  async run(dataset: Dataset<PendingChanges>): Promise<void> {
    for (const operation of this.#operations) {
      this.#control.check();
      if (operation.type === 'MODIFY') await this.#modify(operation, dataset);
      else await new GraphOperations(dataset, this.#control).run(operation);
    }
  }

  async #modify(
    operation: Extract<UpdateOperation, { type: 'MODIFY' }>,
    dataset: Dataset<PendingChanges>,
  ): Promise<void> {
    const control = this.#control;
    const environment = await prepareEnvironment(this.#source, operation.select, operation.dataset, dataset, control);
    const hasOwnDataset = operation.dataset || control.options.dataset;
    const plan = new Plan(operation.select, environment, hasOwnDataset ? undefined : operation.with);
    const inGraph = (quad: QuadPattern): QuadPattern => ({ ...quad, graph: quad.graph ?? operation.with });
    const fillers = [operation.delete, operation.insert].map((template) =>
      templateFiller(template.map(inGraph), plan.context),
    );

    // All solutions are found before anything changes.
    const [deleted, inserted]: Rows[][] = [[], []];
    for await (const solutions of control.pace(plan.solutions())) {
      const [toDelete, toInsert] = fillers.map((fill) => fill(solutions));
      control.budget.spend(toDelete.bytes + toInsert.bytes, 'the changes');
      deleted.push(toDelete);
      inserted.push(toInsert);
    }
    await applyAll(dataset.quads, 'delete', deleted, control);
    await applyAll(dataset.quads, 'add', inserted, control);
  }
}
