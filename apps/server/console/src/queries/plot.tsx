import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import uPlot from 'uplot';
import { useSize } from '../ui/use-size.ts';
import type { Line } from './series.ts';

// uPlot scales only whole sizes to the screen's density.
const FONT = '12px "Inter Variable", system-ui, sans-serif';
const GRID = { stroke: '#8896a326', width: 1 };
const DAY = 86_400_000;
const FEW_POINTS = 30;
const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 6 });

function timeLabels(_: uPlot, ticks: number[], _axis: number, _space: number, step: number): string[] {
  return ticks.map((tick, i) => {
    const [date, time] = new Date(tick).toISOString().split('T');
    if (step >= DAY) return date;
    const clock = time.slice(0, step >= 60_000 ? 5 : step >= 1000 ? 8 : 12);
    const newDay = i === 0 || Math.floor(tick / DAY) !== Math.floor(ticks[i - 1] / DAY);
    return newDay ? `${clock}\n${date}` : clock;
  });
}

/** A value with no neighbour makes no line, so it gets a dot. */
function dotted({ data }: uPlot, series: number): number[] {
  const values = data[series];
  const alone = (i: number): boolean =>
    values.length <= FEW_POINTS || (values[i - 1] ?? values[i + 1] ?? null) === null;
  return [...values.keys()].filter((i) => values[i] !== null && (alone(i) || i === values.length - 1));
}

function optionsOf(host: HTMLElement, lines: Line[], onPoint: (time?: number) => void): uPlot.Options {
  const axis = { stroke: () => getComputedStyle(host).color, font: FONT, ticks: { show: false } };
  return {
    width: host.clientWidth,
    height: host.clientHeight,
    ms: 1,
    tzDate: (time) => uPlot.tzDate(new Date(time), 'Etc/UTC'),
    padding: [12, 36, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points: { size: 7 } },
    scales: { x: { range: (_, min, max) => (min === max ? [min - 1000, max + 1000] : [min, max]) } },
    axes: [
      { ...axis, grid: { show: false }, space: 110, size: 42, values: timeLabels },
      { ...axis, grid: GRID, space: 40, size: 60, values: (_, ticks) => ticks.map((tick) => compact.format(tick)) },
    ],
    series: [
      {},
      ...lines.map(({ colour }) => ({
        stroke: colour,
        fill: lines.length === 1 ? `${colour}1c` : undefined,
        width: 1.75,
        pxAlign: 0,
        points: { show: false, size: 5, fill: colour, filter: dotted },
      })),
    ],
    hooks: { setCursor: [({ cursor, data }) => onPoint(cursor.idx == null ? undefined : data[0][cursor.idx])] },
  };
}

interface Props {
  label: string;
  /** The chosen instant and its values, for a screen reader. */
  reading: string;
  times: number[];
  lines: Line[];
  /** An index into `times`. */
  point: number;
  onPoint(time?: number): void;
}

/** Lines over time. As a slider over the reports, it is read by arrow keys as well as by pointing. */
export function Plot({ label, reading, times, lines, point, onPoint }: Props): JSX.Element {
  const host = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const size = useSize(host);
  const data: uPlot.AlignedData = [times, ...lines.map((line) => line.values)];

  useLayoutEffect(() => {
    const element = host.current as HTMLElement;
    const made = new uPlot(optionsOf(element, lines, onPoint), data, element);
    plot.current = made;
    const redraw = (): void => made.redraw(false, true);
    const scheme = matchMedia('(prefers-color-scheme: dark)');
    const theme = new MutationObserver(redraw);
    theme.observe(document.documentElement, { attributes: true });
    scheme.addEventListener('change', redraw);
    return () => {
      theme.disconnect();
      scheme.removeEventListener('change', redraw);
      made.destroy();
    };
  }, [lines.map((line) => line.colour).join()]);
  useLayoutEffect(() => plot.current?.setData(data), [times, lines]);
  useLayoutEffect(() => {
    if (size.width > 0) plot.current?.setSize(size);
  }, [size]);

  function step(event: KeyboardEvent): void {
    const last = times.length - 1;
    const moves: Record<string, number> = { ArrowLeft: point - 1, ArrowRight: point + 1, Home: 0, End: last };
    const time = times[moves[event.key]];
    if (time === undefined || event.altKey) return;
    event.preventDefault();
    plot.current?.setCursor({ left: plot.current.valToPos(time, 'x'), top: 0 });
    onPoint(time);
  }

  return (
    <div
      ref={host}
      class="plot"
      role="slider"
      tabIndex={0}
      aria-label={label}
      aria-valuemin={0}
      aria-valuemax={times.length - 1}
      aria-valuenow={point}
      aria-valuetext={reading}
      onKeyDown={step}
      onBlur={() => plot.current?.setCursor({ left: -10, top: -10 })}
    />
  );
}
