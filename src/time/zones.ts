import { DAY_SECS, HOUR_SECS, MINUTE_SECS } from './units.js';

/** A stretch of time, `[fromSecs, toSecs)`, in which a zone's clocks are not changed. */
export interface ZoneSpan {
  fromSecs: number;
  toSecs: number;
  offsetSecs: number;
  /** How far the clocks were put forward (or back, if negative) at `fromSecs`. */
  shiftSecs: number;
}

/** No zone changes its clocks twice within one probe. */
const PROBE_SECS = 4 * DAY_SECS;
/** Zones are examined, and remembered, one block of about a year at a time. */
const BLOCK_SECS = 90 * PROBE_SECS;
const MAX_REMEMBERED_BLOCKS = 4096;

const formats = new Map<string, Intl.DateTimeFormat>();
const changesByBlock = new Map<string, number[]>();

/** Abbreviations are refused: the runtime would read "BST" as Bangladesh and "IST" as India. */
export function isTimeZone(name: string): boolean {
  if (/^(utc|gmt)$/i.test(name)) return true;
  if (!/^[a-z][\w/+-]{3,}$/i.test(name)) return false;
  try {
    formatFor(name);
    return true;
  } catch {
    return false;
  }
}

/** The spans that cover `[fromSecs, toSecs)`. The first may begin earlier, the last end later. */
export function* zoneSpans(zone: string, fromSecs: number, toSecs: number): Generator<ZoneSpan> {
  if (zone === 'UTC') {
    yield { fromSecs, toSecs, offsetSecs: 0, shiftSecs: 0 };
    return;
  }
  // Starting early finds a change whose repeated times reach into the range.
  let start = fromSecs - 2 * DAY_SECS;
  let offsetSecs = offsetAt(zone, start);
  let shiftSecs = 0;
  for (let block = Math.floor(start / BLOCK_SECS); block * BLOCK_SECS < toSecs; block++) {
    for (const change of clockChanges(zone, block)) {
      if (change <= start) continue;
      yield { fromSecs: start, toSecs: change, offsetSecs, shiftSecs };
      shiftSecs = offsetAt(zone, change) - offsetSecs;
      offsetSecs += shiftSecs;
      start = change;
    }
    // A zone may never change its clocks again, so a span cannot wait for its end to be found.
    const quietUntil = (block + 1) * BLOCK_SECS;
    if (quietUntil - start > BLOCK_SECS) {
      yield { fromSecs: start, toSecs: quietUntil, offsetSecs, shiftSecs };
      [start, shiftSecs] = [quietUntil, 0];
    }
  }
  yield { fromSecs: start, toSecs, offsetSecs, shiftSecs };
}

/** The instants at which the offset changes, after the block's start and up to its end. */
function clockChanges(zone: string, block: number): number[] {
  const key = `${zone} ${block}`;
  const known = changesByBlock.get(key);
  if (known) return known;

  const changes: number[] = [];
  for (let at = block * BLOCK_SECS; at < (block + 1) * BLOCK_SECS; at += PROBE_SECS) {
    if (offsetAt(zone, at) !== offsetAt(zone, at + PROBE_SECS)) changes.push(findChange(zone, at));
  }
  if (changesByBlock.size >= MAX_REMEMBERED_BLOCKS) changesByBlock.clear();
  changesByBlock.set(key, changes);
  return changes;
}

function findChange(zone: string, probeStart: number): number {
  const oldOffset = offsetAt(zone, probeStart);
  let [before, after] = [probeStart, probeStart + PROBE_SECS];
  while (after - before > 1) {
    const middle = Math.floor((before + after) / 2);
    if (offsetAt(zone, middle) === oldOffset) before = middle;
    else after = middle;
  }
  return after;
}

function offsetAt(zone: string, atSecs: number): number {
  const text = formatFor(zone).format(atSecs * 1000);
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(text) ?? [];
  const size = Number(hours) * HOUR_SECS + Number(minutes) * MINUTE_SECS + Number(seconds);
  return sign === '-' ? -size : size;
}

function formatFor(zone: string): Intl.DateTimeFormat {
  const key = zone.toLowerCase();
  const format =
    formats.get(key) ??
    new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset' });
  formats.set(key, format);
  return format;
}
