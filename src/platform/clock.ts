export interface Clock {
  now(): Date;
}

export const systemClock: Clock = { now: () => new Date() };

export function addSecs(time: Date, secs: number): Date {
  return new Date(time.getTime() + secs * 1000);
}

/** ISO 8601 in UTC, without a fraction on a whole second. */
export function iso(time: Date): string;
export function iso(time: Date | null): string | null;
export function iso(time: Date | null): string | null {
  return time?.toISOString().replace('.000Z', 'Z') ?? null;
}
