import { expect, it } from 'vitest';
import { readableLog } from '../../src/cli/dev/readable-log.js';

it('shows a warning with its fields and cause, an error with its stack, and nothing less', () => {
  const printed: string[] = [];
  const log = readableLog('warn', (text) => printed.push(text));
  const err = new Error('timed out');
  log.info('Hidden.');
  log.warn({ sweep: 'outbox', err }, 'A sweep failed.');
  log.error({ err }, 'A request failed.');
  log.warn({ err: undefined }, 'No cause.');

  expect(printed.map((text) => text.replace(/^\d\d:\d\d:\d\d /, ''))).toEqual([
    'warn  A sweep failed. sweep="outbox"\n  timed out',
    `error A request failed.\n  ${err.stack}`,
    'warn  No cause.',
  ]);
});
