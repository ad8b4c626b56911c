import fc from 'fast-check';
import { expect, it } from 'vitest';
import { planAfterFire, planAudit } from '../../src/fires/audit-plan.js';

const at = (secs: number) => new Date(secs * 1000);
const every = (every_secs: number) => ({ type: 'interval' as const, every_secs });
const HOURLY = every(3600);

it('looks just after a due time, and then only when patience with its fire runs out', () => {
  expect(planAudit(HOURLY, at(0), at(10), 30).next_audit_at).toEqual(at(3602));
  expect(planAudit(HOURLY, at(3599), at(3602), 30).next_audit_at).toEqual(at(3630));
  expect(planAudit(every(10), at(99), at(102), 30).next_audit_at).toEqual(at(112));
});

it('passes over a fire that came in its turn, but never over a due time before it', () => {
  const routine = { cadence: HOURLY, audited_until: at(0) } as any;
  expect(planAfterFire(routine, at(3600), at(3601))).toEqual({
    audited_until: at(3600),
    next_audit_at: at(7202),
  });
  expect(planAfterFire(routine, at(7200), at(7201))).toEqual({});
});

it('is never more than two seconds late for a miss', () => {
  const secs = fc.integer({ min: 1, max: 200 });
  fc.assert(
    fc.property(secs, secs, secs, secs, (period, audited, since, patience) => {
      const now = audited + since;
      const missedAt = (Math.floor(audited / period) + 1) * period + patience;
      const next = planAudit(every(period), at(audited), at(now), patience).next_audit_at!;
      expect(next > at(now) && next <= at(Math.max(missedAt, now) + 2)).toBe(true);
    }),
    { seed: 1, numRuns: 500 },
  );
});
