import { expect } from 'vitest';
import { iso } from '../../src/platform/clock.js';
import type { TestCollection } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

export const EVERY_SECOND = { type: 'interval', every_secs: 1 };
export const ECHO = { say: { activity: 'text_echo', text: 'hello' } };

export const thisSecond = () => Math.floor(Date.now() / 1000) * 1000;

export const secondsFrom = (first: number, last: number) =>
  Array.from({ length: (last - first) / 1000 + 1 }, (_, n) => iso(new Date(first + n * 1000)));

/** Waits until a routine that is due every second has exactly one entry for each in a range. */
export function entriesFor(c: TestCollection, path: string, first: number, last: number) {
  return waitFor(async () => {
    const all: any[] = await c.get(`${path}/fires?limit=1000&before=${iso(new Date(last + 1))}`);
    const entries = all
      .filter((fire) => fire.source !== 'run_now' && Date.parse(fire.due_at) >= first)
      .reverse();
    expect(entries.map((fire) => fire.due_at)).toEqual(secondsFrom(first, last));
    return entries;
  });
}
