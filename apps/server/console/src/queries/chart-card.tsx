import type { JSX } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import { counted, formatCount, formatTime, shortened } from '../format.ts';
import type { Prefixes } from '../results/prefixes.ts';
import { Select } from '../ui/controls.tsx';
import { Card } from '../ui/page.tsx';
import { Plot } from './plot.tsx';
import { KEPT_REPORTS, type Report } from './report-buffer.ts';
import { type Axes, defaultAxes, type Line, measuresOf, seriesOf } from './series.ts';

const SPANS = [50, 250, KEPT_REPORTS];
const digits = new Intl.NumberFormat('en', { maximumSignificantDigits: 4 });

function formatValue(value: number | null): string {
  if (value === null) return '–';
  return Math.abs(value) >= 1000 ? formatCount(Math.round(value)) : digits.format(value);
}

function optionsOf(names: string[]): [string, string][] {
  return names.map((name) => [name, `?${name}`]);
}

export function ChartCard(props: { reports: Report[]; columns: string[]; prefixes: Prefixes }): JSX.Element {
  const { columns, prefixes } = props;
  const [span, setSpan] = useState(SPANS[1]);
  const reports = useMemo(() => props.reports.slice(-span), [props.reports, span]);
  const [chosen, setChosen] = useState<Partial<Axes>>({});
  const [hidden, setHidden] = useState<readonly string[]>([]);
  const [pointedAt, setPointedAt] = useState<number | undefined>(undefined);
  const before = useRef<Line[]>([]);

  const measures = useMemo(() => measuresOf(reports, columns), [reports, columns]);
  const { value, split } = { ...defaultAxes(columns, measures), ...chosen };
  const { times, lines, groups, averaged } = useMemo(
    () => seriesOf(reports, { value, split }, prefixes, before.current),
    [reports, value, split],
  );
  before.current = lines;
  const shown = useMemo(() => lines.filter(({ name }) => !hidden.includes(name)), [lines, hidden]);

  const point = pointedAt !== undefined && times.includes(pointedAt) ? times.indexOf(pointedAt) : times.length - 1;
  const time = formatTime(times[point]);
  const toggle = (name: string): void =>
    setHidden(hidden.includes(name) ? hidden.filter((each) => each !== name) : [...hidden, name]);

  return (
    <Card
      title="Chart"
      tools={
        <>
          <Select
            label="Plot"
            value={value}
            options={[...optionsOf(measures), ['', 'number of rows']]}
            onChange={(next) => setChosen({ ...chosen, value: next })}
          />
          <Select
            label="Split by"
            value={split}
            options={[...optionsOf(columns), ['', 'nothing']]}
            onChange={(next) => setChosen({ ...chosen, split: next })}
          />
          <Select
            label="Last"
            value={String(span)}
            options={SPANS.map((count) => [String(count), counted(count, 'report')])}
            onChange={(next) => setSpan(Number(next))}
          />
        </>
      }
    >
      <div class="chart">
        <Plot
          label={`Chart of ${value || 'rows'} over time`}
          reading={[time, ...shown.map(({ name, values }) => `${name} ${formatValue(values[point])}`)].join(', ')}
          times={times}
          lines={shown}
          point={point}
          onPoint={setPointedAt}
        />
        <div class="legend">
          <p>{time}</p>
          <ul>
            {lines.map(({ name, colour, values }) => (
              <li key={name}>
                <button type="button" aria-pressed={!hidden.includes(name)} onClick={() => toggle(name)}>
                  <span class="swatch" style={{ color: colour }} />
                  <bdi>{shortened(name, 80)}</bdi> <b>{formatValue(values[point])}</b>
                </button>
              </li>
            ))}
          </ul>
          {groups > lines.length && (
            <p>
              The {lines.length} most frequent of {formatCount(groups)}
            </p>
          )}
          {averaged && <p>Means, where rows share a point</p>}
        </div>
      </div>
    </Card>
  );
}
