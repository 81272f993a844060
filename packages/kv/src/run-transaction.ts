import { setTimeout as sleep } from 'node:timers/promises';
import { aFunction, anIntegerOrInfinity, checkArgument, checkOptions, type Rules } from './checks.ts';
import type { Connection } from './connection.ts';
import { hasCode } from './errors.ts';
import { TRANSACTION_RULES, type TransactionOptions } from './isolation.ts';
import { pace } from './pace.ts';
import { Transaction } from './transaction.ts';

export interface RetryOptions extends TransactionOptions {
  /** How often to start again after a conflict or a deadlock. Default 100. */
  retries?: number;
}

const RULES: Rules<RetryOptions> = { ...TRANSACTION_RULES, retries: anIntegerOrInfinity(0) };
const LONGEST_BACKOFF_MS = 64;

export async function runTransaction<T>(
  connection: Connection,
  body: (transaction: Transaction) => T | Promise<T>,
  given: RetryOptions | undefined,
): Promise<T> {
  checkArgument(body, aFunction, "A transaction's body");
  const { retries = 100, ...options } = checkOptions(given, RULES, 'a transaction');
  for (let attempt = 0; ; attempt++) {
    const transaction = new Transaction(connection, options);
    try {
      const result = await body(transaction);
      if (!transaction.finished) await transaction.commit();
      await pace();
      return result;
    } catch (error) {
      transaction.rollback();
      if (attempt >= retries || !hasCode(error, 'KV_CONFLICT', 'KV_DEADLOCK')) throw error;
    }
    // At random, or the same transactions would meet again.
    if (attempt > 0) await sleep(Math.random() * Math.min(2 ** attempt, LONGEST_BACKOFF_MS));
  }
}
