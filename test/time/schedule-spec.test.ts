import { randomUUID } from 'node:crypto';
import { Client, Connection, type ScheduleSpec } from '@temporalio/client';
import { msToTs, tsToDate } from '@temporalio/common';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, inject, it } from 'vitest';
import { cadenceSchema, type Cadence } from '../../src/time/cadence.js';
import { nextDueTimes } from '../../src/time/due-times.js';
import { scheduleSpecFor } from '../../src/time/schedule-spec.js';
import { anyExpression, clockChanges, cron } from './arbitraries.js';

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;
/** The most times that the server lists in one reply. */
const PAGE = 1000;

let client: Client;
beforeAll(async () => {
  client = new Client({
    connection: await Connection.connect({ address: inject('temporalAddress') }),
  });
});
afterAll(() => client.connection.close());

async function serverTimes(spec: ScheduleSpec, after: Date, until: Date) {
  const schedule = await client.schedule.create({
    scheduleId: `spec-${randomUUID()}`,
    spec,
    state: { paused: true },
    action: { type: 'startWorkflow', workflowType: 'none', taskQueue: 'none' },
  });
  try {
    const reply = await client.workflowService.listScheduleMatchingTimes({
      namespace: client.options.namespace,
      scheduleId: schedule.scheduleId,
      startTime: msToTs(after.getTime()),
      endTime: msToTs(until.getTime()),
    });
    return reply.startTime.map(tsToDate);
  } finally {
    await schedule.delete();
  }
}

async function expectServerToAgree(cadence: Cadence, syncedAt: Date, after: Date, until: Date) {
  const preview = nextDueTimes(cadence, after, PAGE).filter((time) => time <= until);
  expect(await serverTimes(scheduleSpecFor(cadence, syncedAt).spec, after, until)).toEqual(preview);
  return preview.length;
}

describe.concurrent("Temporal's fire times equal the preview", { timeout: 180_000 }, () => {
  it.each(clockChanges)('in $zone around $change', async ({ zone, change }) => {
    const at = (offsetMs: number) => new Date(Date.parse(change) + offsetMs);
    let compared = 0;
    await fc.assert(
      fc.asyncProperty(anyExpression, fc.nat(60), async (expression, daysAhead) => {
        const syncedAt = at(-(daysAhead + 1) * DAY_MS);
        const cadence = cron(expression, zone);
        compared += await expectServerToAgree(cadence, syncedAt, at(-4 * HOUR_MS), at(20 * DAY_MS));
      }),
      {
        seed: Date.parse(change) / 1000 + zone.length,
        numRuns: 12,
        endOnFailure: true,
        examples: ['30 0-3,23 * * *', '0 * * * *'].map((text): [string, number] => [text, 0]),
      },
    );
    expect(compared).toBeGreaterThan(500);
  });

  it('in UTC and in zones with odd offsets, over the turn of a year', async () => {
    const zones = fc.constantFrom('UTC', 'UTC', 'Asia/Kathmandu', 'Pacific/Kiritimati');
    const [after, until] = [new Date('2027-12-30'), new Date('2028-03-05')];
    await fc.assert(
      fc.asyncProperty(anyExpression, zones, async (expression, zone) => {
        await expectServerToAgree(cron(expression, zone), after, after, until);
      }),
      { seed: 4, numRuns: 25, endOnFailure: true },
    );
  });

  it.each([
    { type: 'hourly', minute_utc: 7 },
    { type: 'daily', hour_utc: 23, minute_utc: 59 },
    { type: 'weekdays', hour_utc: 0 },
    { type: 'weekly', hour_utc: 9, day_of_week: 'sun' },
    { type: 'interval', every_secs: 7919 },
    { type: 'cron', expression: '0 9 13 * 5' },
    { type: 'cron', expression: '0 0 29 2 *', timezone: 'Asia/Tokyo' },
  ])('for %j', async (input) => {
    const [after, until] = [new Date('2027-01-01T00:00:01Z'), new Date('2028-12-31')];
    const compared = await expectServerToAgree(cadenceSchema.parse(input), after, after, until);
    expect(compared).toBeGreaterThan(0);
  });
});

it('asks for a refresh only where the spec lists dates', () => {
  const now = new Date('2027-01-15');
  expect(scheduleSpecFor(cron('0 9 * * *'), now).refreshAt).toBeNull();
  expect(scheduleSpecFor(cron('0 9 L * *'), now).refreshAt).toEqual(new Date('2027-02-01'));
  expect(scheduleSpecFor(cron('0 9 * * *', 'Europe/Rome'), now).refreshAt).toEqual(
    new Date('2027-02-01'),
  );
});
