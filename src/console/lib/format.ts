const UNITS = [
  ['d', 86_400],
  ['h', 3600],
  ['m', 60],
  ['s', 1],
] as const;

const clock = { hour: '2-digit', minute: '2-digit', hourCycle: 'h23' } as const;
const day = { month: 'short', day: 'numeric' } as const;
const formats = {
  minute: new Intl.DateTimeFormat(undefined, clock),
  second: new Intl.DateTimeFormat(undefined, { ...day, ...clock, second: '2-digit' }),
  weekday: new Intl.DateTimeFormat(undefined, { ...day, ...clock, weekday: 'short' }),
  weekdaySecond: new Intl.DateTimeFormat(undefined, {
    ...day,
    ...clock,
    weekday: 'short',
    second: '2-digit',
  }),
  log: new Intl.DateTimeFormat(undefined, {
    ...clock,
    second: '2-digit',
    fractionalSecondDigits: 3,
  }),
  full: new Intl.DateTimeFormat(undefined, { dateStyle: 'full', timeStyle: 'long' }),
};

export type TimeFormat = keyof typeof formats;

export const localZone = formats.full.resolvedOptions().timeZone;

/** In the browser's time zone. */
export function formatTime(time: string | number, format: TimeFormat = 'second'): string {
  return formats[format].format(new Date(time));
}

/** Seconds are shown only if the time, or one that it is listed with, has some. */
export function formatDueTime(time: string, among = [time]): string {
  const hasSeconds = among.some((one) => new Date(one).getSeconds() !== 0);
  return formatTime(time, hasSeconds ? 'weekdaySecond' : 'weekday');
}

export function formatDuration(secs: number): string {
  if (secs < 0.9995) return `${Math.round(Math.max(0, secs) * 1000)}ms`;
  if (secs < 59.95) return `${Number(secs.toFixed(secs < 10 ? 2 : 1))}s`;
  return inUnits(Math.round(secs), 2);
}

export function formatRelative(time: string, nowMs: number): string {
  const secs = (Date.parse(time) - nowMs) / 1000;
  if (Math.abs(secs) < 1) return 'now';
  return secs > 0 ? `in ${inUnits(secs, secs < 3600 ? 1 : 2)}` : `${inUnits(-secs, 1)} ago`;
}

function inUnits(secs: number, count: number): string {
  const first = UNITS.findIndex(([, size]) => secs >= size);
  let left = secs;
  const parts = UNITS.slice(first, first + count).map(([unit, size]) => {
    const amount = Math.floor(left / size);
    left -= amount * size;
    return amount > 0 ? `${amount}${unit}` : '';
  });
  return parts.join(' ').trim();
}

export function formatNumber(value: number): string {
  return value.toLocaleString(
    undefined,
    Math.abs(value) < 1 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 1 },
  );
}

export function formatPercent(fraction: number): string {
  return fraction.toLocaleString(undefined, { style: 'percent', maximumFractionDigits: 1 });
}

export function plural(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** `rate_limit` becomes "Rate limit". */
export function humanize(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1).replaceAll('_', ' ');
}

export function shortId(id: string): string {
  return id.slice(0, 8);
}

/** For an `<input type="datetime-local">`, which has no zone. */
export function toLocalInput(timeMs: number): string {
  const offsetMs = new Date(timeMs).getTimezoneOffset() * 60_000;
  return new Date(timeMs - offsetMs).toISOString().slice(0, 16);
}

export function fromLocalInput(text: string): string | undefined {
  return text ? new Date(text).toISOString() : undefined;
}
