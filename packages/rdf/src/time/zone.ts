export const DAY = 86_400_000;

/** Gives the instants at which the zone's clocks show a time: none in a gap, two (in order) when clocks go back. */
export type Zone = (wallTime: number) => number[];

const OFFSET = /^(?:Z|UTC?|GMT)?(?:([+-])(\d\d?)(?::?([0-5]\d)(?::([0-5]\d))?)?)?$/i;

/** Milliseconds east of UTC for `Z`, `UTC`, `+02:00`, `GMT-0500` and the like. */
export function parseOffset(text: string): number | undefined {
  const match = text === '' ? null : OFFSET.exec(text);
  if (!match) return undefined;
  const [, sign, hours = 0, minutes = 0, seconds = 0] = match;
  if (Number(hours) > 23) return undefined;
  return (sign === '-' ? -1000 : 1000) * (3600 * Number(hours) + 60 * Number(minutes) + Number(seconds));
}

/** The zone of an IANA name or a fixed offset. */
export function findZone(name: string): Zone | undefined {
  const offset = parseOffset(name);
  if (offset !== undefined) return (wallTime) => [wallTime - offset];
  try {
    return namedZone(new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' }));
  } catch {
    return undefined;
  }
}

function namedZone(format: Intl.DateTimeFormat): Zone {
  function offsetAt(time: number): number {
    const text = format.format(time);
    return parseOffset(text.slice(text.lastIndexOf('GMT'))) as number;
  }
  // Intl is slow, so it is asked about single times only around a change of the clocks.
  let cachedDay = Number.NaN;
  let before = 0;
  let after = 0;
  return (wallTime) => {
    const day = Math.floor(wallTime / DAY);
    if (day !== cachedDay) {
      cachedDay = day;
      before = offsetAt((day - 1) * DAY);
      after = offsetAt((day + 2) * DAY);
    }
    if (before === after) return [wallTime - before];
    return [before, after]
      .filter((offset) => offsetAt(wallTime - offset) === offset)
      .map((offset) => wallTime - offset);
  };
}
