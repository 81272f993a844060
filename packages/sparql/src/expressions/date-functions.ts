import { XSD } from '@moraine/rdf/internal';
import { type DateTimeValue, zoneMinutes } from '../values/date-time.ts';
import { integer, parseNumeric } from '../values/numeric.ts';
import { string, type Value } from '../values/value.ts';
import { aDate, define, type FunctionTable } from './definition.ts';

function timezone({ zone }: DateTimeValue): Value | undefined {
  if (!zone) return undefined;
  const offset = zoneMinutes(zone);
  const hours = Math.floor(Math.abs(offset) / 60);
  const minutes = Math.abs(offset) % 60;
  const length = `${hours ? `${hours}H` : ''}${minutes ? `${minutes}M` : ''}` || '0S';
  return { kind: 'opaque', lexical: `${offset < 0 ? '-' : ''}PT${length}`, datatype: `${XSD}dayTimeDuration` };
}

export const DATE_FUNCTIONS: FunctionTable = {
  YEAR: define([aDate], ({ year }) => integer(year)),
  MONTH: define([aDate], ({ month }) => integer(month)),
  DAY: define([aDate], ({ day }) => integer(day)),
  HOURS: define([aDate], ({ kind, hour }) => (kind === 'date' ? undefined : integer(hour))),
  MINUTES: define([aDate], ({ kind, minute }) => (kind === 'date' ? undefined : integer(minute))),
  SECONDS: define([aDate], ({ kind, second, fraction }) =>
    kind === 'date' ? undefined : parseNumeric('decimal', `${second}.${fraction}`),
  ),
  TIMEZONE: define([aDate], timezone),
  TZ: define([aDate], ({ zone }) => string(zone)),
};
