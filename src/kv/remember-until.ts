import { z } from 'zod';
import { invalid } from '../platform/errors.js';

export const DEFAULT_REMEMBER_UNTIL = '14 days';

const UNIT_SECS = { second: 1, minute: 60, hour: 3600, day: 86_400, week: 604_800 };
const DURATION = /^(\d+) *(second|minute|hour|day|week)s?$/;
const SHORT_OFFSET = /(:[\d.]+[+-]\d\d)(\d\d)?$/;
const LATEST_MS = Date.UTC(9999, 11, 31, 23, 59, 59, 999);

const zonedTime = z.union([
  z.iso.datetime({ offset: true }),
  z.iso.datetime({ offset: true, precision: -1 }),
  z.iso.date(),
]);
const localTime = z.iso.datetime({ local: true });

/** When an entry written at `now` expires; null if it never does. */
export function expiryOf(rememberUntil: string | undefined, now: Date): Date | null {
  const text = (rememberUntil ?? DEFAULT_REMEMBER_UNTIL).trim();
  if (text.toLowerCase() === 'forever') return null;

  const expiresMs = afterDuration(text, now) ?? atTimestamp(text);
  const refuse = (reason: string): Error =>
    invalid('invalid_remember_until', `remember_until "${text.slice(0, 80)}" ${reason}.`);
  if (expiresMs === undefined) {
    throw refuse('is not a duration such as "1 hour" or "7 days", "forever", or an ISO 8601 time');
  }
  if (expiresMs <= now.getTime()) throw refuse('is not in the future');
  if (expiresMs > LATEST_MS) throw refuse('is too far away; use "forever"');
  return new Date(expiresMs);
}

function afterDuration(text: string, now: Date): number | undefined {
  const match = DURATION.exec(text.toLowerCase());
  if (match === null) return undefined;
  return now.getTime() + Number(match[1]) * UNIT_SECS[match[2] as keyof typeof UNIT_SECS] * 1000;
}

function atTimestamp(text: string): number | undefined {
  // ISO 8601 also has +0100, which is what strftime writes, and +01.
  const zoned = text.replace(
    SHORT_OFFSET,
    (_, upToHours: string, minutes: string | undefined) => `${upToHours}:${minutes ?? '00'}`,
  );
  if (zonedTime.safeParse(zoned).success) return Date.parse(zoned);
  // With no offset a time is UTC, whatever the server's zone.
  if (localTime.safeParse(text).success) return Date.parse(`${text}Z`);
  return undefined;
}
