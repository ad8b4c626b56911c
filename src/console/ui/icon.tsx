import type { ReactNode } from 'react';

const RING = 'M14 8A6 6 0 1 1 2 8a6 6 0 0 1 12 0Z';

/** Strokes on a 16 by 16 grid. */
const PATHS = {
  agent: 'M7 3.5 8.3 7.2 12 8.5 8.3 9.8 7 13.5 5.7 9.8 2 8.5 5.7 7.2ZM12.5 2v3M11 3.5h3',
  alert: 'M8 2.5 14 13H2ZM8 6.8v2.4M8 11.1v.1',
  backfill: 'M2.5 3.5h11v10h-11ZM2.5 6.5h11M5.5 2v2.5M10.5 2v2.5M6 10h4M8 8v4',
  book: 'M3 12.5v-9A1.5 1.5 0 0 1 4.5 2H13v9H4.5a1.5 1.5 0 0 0 0 3H13',
  chart: 'M2.5 2.5v11h11M5.5 10l2.5-3 2 2 3-4',
  check: 'm3.5 8.5 3 3 6-7',
  clock: `${RING}M8 4.8V8l2 1.5`,
  close: 'm4 4 8 8M12 4l-8 8',
  copy: 'M5.5 5.5h8v8h-8ZM10.5 3.5v-1h-8v8h1',
  done: `${RING}m-8.5.2 1.8 1.8 3.2-3.8`,
  edit: 'm10.5 2.8 2.7 2.7-7.7 7.7H2.8v-2.7ZM9 4.3 11.7 7',
  event: 'M9 2 3.5 9H8l-1 5 5.5-7H8Z',
  external: 'M6.5 3.5H3V13h9.5V9.5M9 2.5h4.5V7M13.5 2.5 7.5 8.5',
  failed: `${RING}M6 6l4 4M10 6l-4 4`,
  file: 'M3.5 2h6l3 3v9h-9ZM9 2v3.5h3.5',
  hook: 'M8 2v7.5M5 6.5l3 3 3-3M2.5 10v3.5h11V10',
  leave: 'M6.5 2.5H3v11h3.5M7 8h6.5M11 5.5 13.5 8 11 10.5',
  left: 'M10 3.5 5.5 8l4.5 4.5',
  menu: 'M2.5 4h11M2.5 8h11M2.5 12h11',
  moon: 'M13.5 9.5A5.8 5.8 0 1 1 6.5 2.5a4.8 4.8 0 0 0 7 7Z',
  pause: 'M5.5 3.5v9M10.5 3.5v9',
  play: 'M4.5 3v10l8.5-5Z',
  plus: 'M8 3v10M3 8h10',
  question: `${RING}M6.3 6.5A1.7 1.7 0 1 1 8 8.2V9M8 11v.1`,
  replay: 'M2.5 2.5V6H6M2.9 6a5.5 5.5 0 1 1-.3 3',
  review:
    'M4.5 5.5v8M6 4a1.5 1.5 0 1 1-3 0 1.5 1.5 0 0 1 3 0ZM13.5 12a1.5 1.5 0 1 1-3 0 1.5 1.5 0 0 1 3 0ZM12 10.5V6a2 2 0 0 0-2-2H8.5',
  right: 'M6 3.5 10.5 8 6 12.5',
  ring: RING,
  routine: 'M2.5 7.5V7a3 3 0 0 1 3-3h8M11.5 2l2 2-2 2M13.5 8.5V9a3 3 0 0 1-3 3h-8M4.5 14l-2-2 2-2',
  run: `${RING}M6.8 5.8v4.4L10.4 8Z`,
  search: 'M11.5 7a4.5 4.5 0 1 1-9 0 4.5 4.5 0 0 1 9 0ZM10.3 10.3l3.2 3.2',
  settings:
    'M2.5 5h5M10.5 5h3M2.5 11h3M8.5 11h5M10.5 5a1.5 1.5 0 1 1-3 0 1.5 1.5 0 0 1 3 0ZM8.5 11a1.5 1.5 0 1 1-3 0 1.5 1.5 0 0 1 3 0Z',
  skipped: `${RING}M5.5 8h5`,
  spinner: 'M14 8a6 6 0 1 1-6-6',
  stop: 'M4 4h8v8H4Z',
  storage:
    'M13 4c0 1.1-2.2 2-5 2s-5-.9-5-2 2.2-2 5-2 5 .9 5 2ZM3 4v8c0 1.1 2.2 2 5 2s5-.9 5-2V4M3 8c0 1.1 2.2 2 5 2s5-.9 5-2',
  sun: 'M10.5 8a2.5 2.5 0 1 1-5 0 2.5 2.5 0 0 1 5 0ZM8 1.5v1.3M8 13.2v1.3M1.5 8h1.3M13.2 8h1.3M3.4 3.4l.9.9M11.7 11.7l.9.9M3.4 12.6l.9-.9M11.7 4.3l.9-.9',
  system: 'M2 3h12v8H2ZM5.5 13.5h5M8 11v2.5',
  task: 'M8 2l6 3-6 3-6-3ZM2 8l6 3 6-3M2 11l6 3 6-3',
  tool: 'm3 4.5 3.5 3.5L3 11.5M8.5 12H13',
  trash: 'M2.5 4.5h11M6 4.5v-2h4v2M4 4.5l.6 9h6.8l.6-9',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): ReactNode {
  return (
    <svg className={`icon icon-${name}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
