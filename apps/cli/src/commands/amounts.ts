import { InvalidArgumentError } from 'commander';

export function aWholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number ${range}.`);
  };
}

/** Bytes per second, as in "20MB", "1.5MiB/s" or "4096". */
export function aRate(text: string): number {
  const [, number, prefix = ' ', binary] = /^(\d+(?:\.\d+)?) ?(?:([kmg])(i)?)?b?(?:\/s)?$/i.exec(text) ?? [];
  const rate = Math.round(Number(number) * (binary ? 1024 : 1000) ** ' kmg'.indexOf(prefix.toLowerCase()));
  if (rate >= 1000 && rate <= 1e12) return rate;
  throw new InvalidArgumentError('It must be bytes per second from 1kB to 1000GB, such as 20MB.');
}

export function aSize(text: string): number {
  const [, number, prefix, binary] = /^(\d+(?:\.\d+)?) ?([kmgt]?)(i?)b?$/i.exec(text) ?? [];
  if (!number) throw new InvalidArgumentError('Write a size such as 500MB or 2GiB.');
  return Math.round(Number(number) * (binary ? 1024 : 1000) ** (prefix ? 'kmgt'.indexOf(prefix.toLowerCase()) + 1 : 0));
}
