import { outlastingOutage, type Db, type Tx } from '../platform/database.js';
import { invalid } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import type { Run } from '../runs/tables.js';
import { sumUsage, usageOf, type Usage } from './usage.js';

/** A run's `usage`: its own, and that of every run that it started. */
type Spending = Usage & { model_calls: number; tool_calls: number };

type Account = Pick<Run, 'id' | 'guardrails' | 'parent_id'> & { spent: Spending };

/** A run and its ancestors, nearest first. Locks are always taken in that order. */
export async function accountsOf(db: Db, runId: string, { lock = false } = {}): Promise<Account[]> {
  const run = await db
    .selectFrom('runs')
    .select(['id', 'parent_id', 'guardrails', 'usage'])
    .where('id', '=', runId)
    .$if(lock, (query) => query.forNoKeyUpdate())
    .executeTakeFirst();
  if (!run) return [];
  const spent = { ...usageOf(), model_calls: 0, tool_calls: 0, ...run.usage };
  const above = run.parent_id === null ? [] : await accountsOf(db, run.parent_id, { lock });
  return [{ ...run, spent }, ...above];
}

/** Adds to the usage of a run and its ancestors, which is how sub-agents share a guardrail. */
export async function charge(tx: Tx, runId: string, cost: Usage | 'tool_call'): Promise<void> {
  for (const { id, spent } of await accountsOf(tx, runId, { lock: true })) {
    const usage: Spending =
      cost === 'tool_call'
        ? { ...spent, tool_calls: spent.tool_calls + 1 }
        : { ...spent, ...sumUsage([spent, cost]), model_calls: spent.model_calls + 1 };
    await tx
      .updateTable('runs')
      .set({ usage: JSON.stringify(usage) })
      .where('id', '=', id)
      .execute();
  }
}

/** Fails once a guardrail is passed. Pass `spareTokens: 1` before a call that will use some. */
export async function assertWithinBudget(
  db: Db,
  run: Pick<Run, 'id' | 'guardrails'>,
  { spareTokens = 0 } = {},
): Promise<void> {
  // Children inherit guardrails, so a run that has none has no ancestor with any.
  if (!run.guardrails) return;
  for (const { guardrails, spent } of await accountsOf(db, run.id)) {
    const used = { max_tokens: spent.total_tokens + spareTokens, max_tool_calls: spent.tool_calls };
    for (const name of ['max_tokens', 'max_tool_calls'] as const) {
      const limit = guardrails?.[name] ?? Infinity;
      if (used[name] <= limit) continue;
      throw invalid(name, `The run reached its guardrail ${name} (${limit}).`);
    }
  }
}

/** Makes a call to a model on a run's account. */
export async function metered<T extends { usage: Usage }>(
  { db, transact }: Pick<Platform, 'db' | 'transact'>,
  run: Pick<Run, 'id' | 'guardrails'>,
  signal: AbortSignal,
  call: () => Promise<T>,
): Promise<T> {
  await assertWithinBudget(db, run, { spareTokens: 1 });
  const reply = await call();
  await outlastingOutage(signal, () => transact((tx) => charge(tx, run.id, reply.usage)));
  await outlastingOutage(signal, () => assertWithinBudget(db, run));
  return reply;
}
