export interface Instant {
  /** Whole milliseconds from the epoch, rounded down. */
  readonly time: number;
  /** The decimal digits of the part of a millisecond that is left. */
  readonly finerDigits: string;
}

const NUMBER = /^([+-]?)(\d{1,30})(?:[.,](\d{1,30}))?(?:e([+-]?\d\d?))?$/i;

export function isNumberText(text: string): boolean {
  return NUMBER.test(text);
}

/** The exact instant for a number of units, each of 10 ** `power` milliseconds. */
export function instantFromNumber(text: string, power: number): Instant {
  const [, sign, whole, fraction = '', exponent = '0'] = NUMBER.exec(text) as RegExpExecArray;
  const shift = power + Number(exponent) - fraction.length;
  if (shift >= 0) return { time: Number(`${sign}${whole}${fraction}e${shift}`) + 0, finerDigits: '' };
  const scaled = BigInt(`${sign}${whole}${fraction}`);
  const scale = 10n ** BigInt(-shift);
  const rest = ((scaled % scale) + scale) % scale;
  return { time: Number((scaled - rest) / scale), finerDigits: String(rest).padStart(-shift, '0') };
}

/** The canonical lexical form of xsd:dateTime, in UTC. */
export function dateTimeLexical({ time, finerDigits }: Instant): string {
  let iso = new Date(time).toISOString();
  // JavaScript writes years outside 0 to 9999 with a sign and six digits.
  if (iso.length > 24) iso = iso.replace(/^(?:\+|(-))0{0,2}/, '$1');
  const fraction = (iso.slice(-4, -1) + finerDigits).replace(/0+$/, '');
  return `${iso.slice(0, -5)}${fraction && '.'}${fraction}Z`;
}
