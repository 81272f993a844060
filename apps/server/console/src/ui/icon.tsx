import type { JSX } from 'preact';

const circle = (x: number, y: number, r: number): string =>
  `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

const PATHS = {
  queries: 'M2 11h3l2.5-7 4 12 2.5-7 1 2h3',
  sparql: `${circle(5, 6, 2.2)}${circle(15, 5, 2.2)}${circle(11, 15, 2.2)}M7.2 5.8l5.6-.6M6.2 7.9l3.6 5.2M14.2 7.1l-2.4 5.8`,
  streams: 'M2 5.5q4-3 8 0t8 0M2 10q4-3 8 0t8 0M2 14.5q4-3 8 0t8 0',
  storage: 'M3.5 5a6.5 2.5 0 1 0 13 0a6.5 2.5 0 1 0-13 0v10a6.5 2.5 0 0 0 13 0V5M3.5 10a6.5 2.5 0 0 0 13 0',
  backups: 'M2.5 4h15v3.5h-15zM4 7.5V16.5h12V7.5M8 11h4',
  plus: 'M10 4v12M4 10h12',
  minus: 'M4 10h12',
  play: 'M6 4l10 6-10 6z',
  stop: 'M5 5h10v10H5z',
  pause: 'M7 4.5v11M13 4.5v11',
  trash: 'M3.5 6h13M8 6V3.5h4V6M5 6l1 10.5h8L15 6',
  copy: 'M7.5 7.5h9v9h-9zM4.5 12.5h-1v-9h9v1',
  edit: 'M3.5 16.5l1-4 9-9 3 3-9 9zM11.5 5.5l3 3',
  check: 'M4 10.5l4 4 8-9',
  alert: `${circle(10, 10, 7.5)}M10 6v4.5M10 13.7v.1`,
  previous: 'M12 5l-5 5 5 5',
  next: 'M8 5l5 5-5 5',
  keyboard: 'M2 5h16v10H2zM5.5 8.3h.1M8.5 8.3h.1M11.5 8.3h.1M14.5 8.3h.1M7 12h6',
  system: `${circle(10, 10, 7)}M10 3v14M10 7l3-3M10 11l5.5-5.5M10 15l6.8-6.5`,
  light: `${circle(10, 10, 3.2)}M10 2v1.5M10 16.5V18M2 10h1.5M16.5 10H18M4.3 4.3l1.1 1.1M14.6 14.6l1.1 1.1M4.3 15.7l1.1-1.1M14.6 5.4l1.1-1.1`,
  dark: 'M16.8 12A7.2 7.2 0 1 1 8 3.2a6.3 6.3 0 0 0 8.8 8.8z',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 20 20" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
