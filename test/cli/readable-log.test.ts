import { expect, it } from 'vitest';
import { readableLine } from '../../src/cli/dev/readable-log.js';

const entry = {
  time: new Date(2030, 0, 1, 9, 5, 7).toISOString(),
  pid: 1,
  hostname: 'box',
  msg: 'A sweep failed.',
  sweep: 'outbox',
  err: { message: 'timed out', stack: 'Error: timed out\n    at sweep' },
};

it('shows a warning with its fields and cause, in local time', () => {
  expect(readableLine(JSON.stringify({ ...entry, level: 'warn' }))).toBe(
    '09:05:07 warn  A sweep failed. sweep="outbox"\n  timed out',
  );
});

it('shows the stack of an error', () => {
  expect(readableLine(JSON.stringify({ ...entry, level: 'error' }))).toContain('at sweep');
});
