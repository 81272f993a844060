export interface DateTimeValue {
  readonly kind: 'dateTime' | 'date';
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  /** The digits after the point, without trailing zeros: exact, and ordered as text. */
  readonly fraction: string;
  /** As written: "", "Z" or like "-05:00". */
  readonly zone: string;
  /** Whole seconds from the epoch, taking no zone for UTC. */
  readonly epochSeconds: number;
  readonly source: string | undefined;
}

const DATE_TIME =
  /^(-?(?:\d{4}|[1-9]\d{4,7}))-(\d\d)-(\d\d)(?:T(\d\d):([0-5]\d):([0-5]\d)(?:\.(\d+))?)?(Z|[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00))?$/;
const DAYS_IN_400_YEARS = 146_097;
const DAY_SECONDS = 86_400;
const WIDEST_ZONE_SECONDS = 14 * 3600;

export function zoneMinutes(zone: string): number {
  if (zone.length < 2) return 0;
  return (zone[0] === '-' ? -1 : 1) * (Number(zone.slice(1, 3)) * 60 + Number(zone.slice(4)));
}

export function parseDateTime(
  kind: DateTimeValue['kind'],
  lexical: string,
  source?: string,
): DateTimeValue | undefined {
  const match = DATE_TIME.exec(lexical);
  if (!match || (match[4] === undefined) !== (kind === 'date')) return undefined;
  const [year, month, day, hour, minute, second] = match.slice(1, 7).map((field) => Number(field ?? 0));
  const fraction = withoutTrailingZeros(match[7] ?? '');
  const zone = match[8] ?? '';
  if (hour > 24 || (hour === 24 && (minute || second || fraction))) return undefined;

  // The calendar repeats every 400 years, so any year can be moved to where Date works.
  const cycles = Math.floor(year / 400) - 5;
  const date = new Date(Date.UTC(year - 400 * cycles, month - 1, day));
  if (date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) return undefined;
  date.setUTCHours(hour, minute, second);
  return {
    kind,
    year: date.getUTCFullYear() + 400 * cycles,
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    hour: hour % 24,
    minute,
    second,
    fraction,
    zone,
    epochSeconds: date.getTime() / 1000 + cycles * DAYS_IN_400_YEARS * DAY_SECONDS - zoneMinutes(zone) * 60,
    source,
  };
}

function withoutTrailingZeros(digits: string): string {
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end);
}

export function canonicalDateTime(value: DateTimeValue): string {
  const pad = (field: number, width = 2): string => String(field).padStart(width, '0');
  const date = `${value.year < 0 ? '-' : ''}${pad(Math.abs(value.year), 4)}-${pad(value.month)}-${pad(value.day)}`;
  const time = `T${pad(value.hour)}:${pad(value.minute)}:${pad(value.second)}${value.fraction && `.${value.fraction}`}`;
  return date + (value.kind === 'date' ? '' : time) + (value.zone && zoneMinutes(value.zone) === 0 ? 'Z' : value.zone);
}

export function compareInstants(a: DateTimeValue, b: DateTimeValue): number {
  return a.epochSeconds - b.epochSeconds || (a.fraction === b.fraction ? 0 : a.fraction < b.fraction ? -1 : 1);
}

/** A time without a zone is UTC. A date without one has no order against a zoned date that is near it. */
export function compareDateTimes(a: DateTimeValue, b: DateTimeValue): number | undefined {
  const order = compareInstants(a, b);
  return a.kind === 'date' && !a.zone !== !b.zone && Math.abs(order) <= WIDEST_ZONE_SECONDS ? undefined : order;
}
