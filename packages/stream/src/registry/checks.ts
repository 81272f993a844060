import { MoraineError } from '@moraine/rdf';
import { checkOptions } from '@moraine/rdf/internal';
import type { ReadReportsOptions } from './entry.ts';
import type { StoredOptions } from './records.ts';

const ID = /^[^\p{Cc}\p{Surrogate}]{1,512}$/u;
const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;

export function checkRegistration(id: string, options: StoredOptions): void {
  if (typeof id !== 'string' || !ID.test(id))
    throw new MoraineError('INVALID_ARGUMENT', "a query's id is 1 to 512 characters, none of them a control character");
  const { keepReports = 1, report = [] } = options ?? {};
  if (!isCount(keepReports) || keepReports < 1)
    throw new MoraineError('INVALID_ARGUMENT', 'keepReports must be a whole number above zero');
  if ([...Object.values(options ?? {}), ...[report].flat()].some((value) => typeof value === 'function')) {
    throw new MoraineError(
      'INVALID_ARGUMENT',
      'the options of a query in the registry are stored, so none can be a function',
    );
  }
}

export function checkReadReportsOptions(options: ReadReportsOptions): void {
  checkOptions(options, {
    after: ['a sequence number', isCount],
    signal: ['an AbortSignal', (value) => value instanceof AbortSignal],
  });
}
