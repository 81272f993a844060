/** Our ratios as bars on a logarithmic scale, in an SVG file that needs nothing else. */
import { casesOf, type Ratio, ratioOf, subjectsOf } from '../ratios.ts';
import type { ContenderResult, Results, ScenarioResult } from '../results.ts';
import { rounded } from './markdown.ts';
import { machineText } from './sections.ts';

const WIDTH = 960;
const MARGIN = 24;
const PLOT = { left: 330, right: 690, top: 104 };
const ROW = 22;
const HEADING = 34;
const FOOTER = 64;
const LONGEST = { label: 46, rival: 28, footer: 165 };

const STYLE = `
  svg { --paper: #fff; --ink: #1f2328; --soft: #636c76; --line: #e4e8ec; --ahead: #0f8a7e; --behind: #d9680f }
  @media (prefers-color-scheme: dark) {
    svg { --paper: #0d1117; --ink: #e6edf3; --soft: #9198a1; --line: #272e37; --ahead: #2cb5a6; --behind: #f0883e }
  }
  text { font: 12.5px system-ui, -apple-system, 'Segoe UI', Helvetica, Arial, sans-serif; fill: var(--ink) }
  .title { font-size: 20px; font-weight: 600 } .strong { font-weight: 600 } .soft { fill: var(--soft); font-size: 11.5px }
  .end { text-anchor: end } .middle { text-anchor: middle }
  .paper { fill: var(--paper) } .ahead { fill: var(--ahead) } .behind { fill: var(--behind) }
  .grid { stroke: var(--line) } .even { stroke: var(--soft) } .whisker { stroke: var(--ink); stroke-width: 1.2 }`;

interface Bar extends Ratio {
  readonly label: string;
}

type Scale = (ratio: number) => number;

interface Group {
  readonly title: string;
  readonly scenario: ScenarioResult;
  readonly bars: readonly Bar[];
}

/** Only ratios to peers: those among our own contenders are costs, and would read as wins and losses. */
function groupsOf(scenario: ScenarioResult): Group[] {
  if (scenario.figuresOnly) return [];
  function barOf(contender: ContenderResult, which: string): Bar[] {
    const ratio = ratioOf(scenario, contender, which);
    const isToPeer = scenario.contenders.some(({ name, role }) => role && name === ratio?.against);
    return ratio && isToPeer ? [{ ...ratio, label: which || contender.name }] : [];
  }
  const subjects = subjectsOf(scenario);
  const cases = casesOf(scenario);
  if (!cases.some(Boolean))
    return [{ title: scenario.name, scenario, bars: subjects.flatMap((one) => barOf(one, '')) }];
  return subjects.map((one) => ({
    title: subjects.length > 1 ? `${scenario.name}: ${one.name}` : scenario.name,
    scenario,
    bars: cases.flatMap((which) => barOf(one, which)),
  }));
}

function sizeText({ size, fullSize }: ScenarioResult): string {
  return `size ${size.toLocaleString('en')}${size < fullSize ? ` of ${fullSize.toLocaleString('en')}` : ''}`;
}

function text(x: number, y: number, style: string, words: string, longest = Infinity): string {
  const short = words.length > longest ? `${words.slice(0, longest - 1).trimEnd()}…` : words;
  const escaped = short.replace(/\p{Cc}/gu, ' ').replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);
  return `<text x="${x}" y="${y}" class="${style}">${escaped}</text>`;
}

function line(style: string, x1: number, y1: number, x2: number, y2: number): string {
  return `<line class="${style}" x1="${x1}" y1="${y1}" x2="${x2}" y2="${y2}"/>`;
}

/** The marks of 1, 2 and 5 times a power of ten that enclose all bars; over a wide range, only the powers. */
function ticksFor(bars: readonly Bar[]): number[] {
  const least = Math.min(0.5, ...bars.map(({ value, noise }) => value / (1 + noise)));
  const most = Math.max(2, ...bars.map(({ value, noise }) => value * (1 + noise)));
  const lowest = Math.floor(Math.log10(least));
  const powers = Array.from({ length: Math.ceil(Math.log10(most)) - lowest + 1 }, (_, i) => 10 ** (lowest + i));
  const all = most / least > 200 ? powers : powers.flatMap((power) => [power, 2 * power, 5 * power]);
  return all.filter((_, i) => !(all[i + 1] <= least || all[i - 1] >= most));
}

function drawBar({ label, value, noise, against }: Bar, y: number, x: Scale): string[] {
  const [from, to] = [x(Math.min(1, value)), x(Math.max(1, value))];
  const side = value >= 1 ? 'ahead' : 'behind';
  return [
    text(MARGIN + 12, y + 4, '', label, LONGEST.label),
    `<rect class="${side}" x="${from}" y="${y - 7}" width="${Math.max(1, to - from)}" height="14" rx="2"/>`,
    line('whisker', x(value / (1 + noise)), y, x(value * (1 + noise)), y),
    text(PLOT.right + 64, y + 4, `strong end ${side}`, `${rounded(value)}×`),
    text(PLOT.right + 70, y + 4, 'soft', against, LONGEST.rival),
  ];
}

export function chartOf(results: Results): string {
  const groups = results.scenarios.flatMap(groupsOf).filter(({ bars }) => bars.length > 0);
  const ticks = ticksFor(groups.flatMap(({ bars }) => bars));
  const span = Math.log(ticks[ticks.length - 1] / ticks[0]);
  const x: Scale = (ratio) => Math.round(PLOT.left + ((PLOT.right - PLOT.left) * Math.log(ratio / ticks[0])) / span);

  const shapes: string[] = [];
  let y = PLOT.top;
  for (const { title, scenario, bars } of groups) {
    shapes.push(line('grid', MARGIN, y, WIDTH - MARGIN, y), text(MARGIN, y + 20, 'strong', title));
    shapes.push(text(WIDTH - MARGIN, y + 20, 'soft end', sizeText(scenario)));
    shapes.push(...bars.flatMap((bar, i) => drawBar(bar, y + HEADING + ROW * i + 4, x)));
    y += HEADING + ROW * bars.length;
  }
  const axis = ticks.flatMap((tick) => [
    line(tick === 1 ? 'even' : 'grid', x(tick), PLOT.top, x(tick), y),
    ...[PLOT.top - 8, y + 16].map((at) => text(x(tick), at, 'soft middle', `${rounded(tick)}×`)),
  ]);
  const height = y + FOOTER + 10;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img">`,
    `<title>Moraine's speed as a multiple of its peers'</title><style>${STYLE}</style>`,
    `<rect class="paper" width="${WIDTH}" height="${height}" rx="8"/>`,
    text(MARGIN, 40, 'title', "Moraine's speed as a multiple of its peers'"),
    text(
      MARGIN,
      62,
      'soft',
      'Median rates on a logarithmic scale: right of 1× is faster than the contender named. The thin line is the spread.',
    ),
    ...(groups.length > 0
      ? axis
      : [text(MARGIN, PLOT.top, '', 'This run has no ratios, as no peer ran beside Moraine.')]),
    ...shapes,
    text(MARGIN, height - 32, 'soft', machineText(results), LONGEST.footer),
    text(MARGIN, height - 16, 'soft', `${results.command}, ${results.date.slice(0, 10)}`, LONGEST.footer),
    '</svg>\n',
  ].join('\n');
}
