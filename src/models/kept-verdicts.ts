import type { Db, Json } from '../platform/database.js';
import type { Verdict } from './judge.js';

declare module '../platform/database.js' {
  interface Tables {
    verdicts: { run_id: string; step_key: string; position: number; verdict: Json<Verdict> };
  }
}

/** A step's verdicts by item, stored as they come, so that a retry pays only for the rest. */
export async function keptVerdicts(
  db: Db,
  step: { run_id: string; step_key: string },
): Promise<(position: number, judge: () => Promise<Verdict>) => Promise<Verdict>> {
  const rows = await db
    .selectFrom('verdicts')
    .select(['position', 'verdict'])
    .where((where) => where.and(step))
    .execute();
  const kept = new Map(rows.map(({ position, verdict }) => [position, verdict]));
  return async (position, judge) => {
    const earlier = kept.get(position);
    if (earlier) return earlier;
    const verdict = await judge();
    await db
      .insertInto('verdicts')
      .values({ ...step, position, verdict: JSON.stringify(verdict) })
      .onConflict((on) => on.doNothing())
      .execute();
    return verdict;
  };
}
