import type { Caller } from '../collections/caller.js';
import type { Deps } from '../deps.js';
import type { Tx } from '../platform/database.js';
import { afterCommit } from '../platform/transaction.js';
import type { Routine } from '../routines/tables.js';
import { createRun, type Idempotency, type Launch } from '../runs/create-run.js';
import { appendLogs } from '../runs/logs.js';
import type { Run } from '../runs/tables.js';
import { momentOf } from '../templates/moment.js';
import { timeZoneOf } from '../time/cadence.js';
import { planAfterFire } from './audit-plan.js';
import { recordFire, type FireSource } from './ledger.js';
import { applyOverlap } from './overlap.js';
import { renderOverrides } from './overrides.js';
import { loop, overRate, revokedKey, type Refusal } from './refusals.js';

export interface FireRequest {
  source: FireSource;
  dueAt: Date;
  /** Used unless the overlap policy holds the run back. */
  launch: Launch;
  event?: { id: string; payload: unknown; lineage: number[] };
  /** Who asked, for a fire by hand. */
  caller?: Caller;
  idempotency?: Idempotency | undefined;
}

export type Admission =
  { outcome: 'started'; run: Run; isNew: boolean } | ({ outcome: 'skipped' } & Refusal);

/**
 * The one door for every fire: decides whether it runs, and records the fire and its run together.
 * `routine` must have been read with its lock in this transaction. Whether it is paused is the
 * caller's concern, since a fire that is not due is not a fire.
 */
export async function admitFire(
  deps: Deps,
  tx: Tx,
  routine: Routine,
  fire: FireRequest,
): Promise<Admission> {
  const now = deps.clock.now();
  const entry = {
    routine_id: routine.id,
    due_at: fire.dueAt,
    source: fire.source,
    event_id: fire.event?.id ?? null,
    created_at: now,
  };
  const report = (outcome: Admission['outcome']): void => {
    const latenessMs = now.getTime() - fire.dueAt.getTime();
    const fires = { source: fire.source, outcome, count: 1, latenessMs };
    afterCommit(tx, () => deps.telemetry.emit('fires', fires));
  };
  const verdict = await verdictOn(deps, tx, routine, fire);
  if (typeof verdict === 'object') {
    const { reason, detail, blockedBy: blocked_by } = verdict;
    await recordFire(tx, { ...entry, outcome: 'skipped', reason, detail, blocked_by });
    report('skipped');
    return { outcome: 'skipped', ...verdict };
  }
  const launch: Launch = verdict === 'hold' ? { by: 'release' } : fire.launch;
  const created = await createRoutineRun(deps, tx, routine, { ...fire, launch });
  if (created.isNew) {
    await recordFire(tx, { ...entry, outcome: 'started', trajectory_id: created.run.id });
    await tx
      .updateTable('routines')
      .set({ last_run_at: now })
      .set(fire.source === 'schedule' ? planAfterFire(routine, fire.dueAt, now) : {})
      .where('id', '=', routine.id)
      .execute();
    report('started');
  }
  return { outcome: 'started', ...created };
}

async function verdictOn(
  deps: Deps,
  tx: Tx,
  routine: Routine,
  fire: FireRequest,
): ReturnType<typeof applyOverlap> {
  const unusable = await revokedKey(tx, routine);
  if (unusable) return unusable;
  if (fire.source === 'run_now' || fire.source === 'backfill') return 'start';
  return (
    loop(deps.config, routine, fire.event?.lineage ?? []) ??
    (await overRate(tx, routine, deps.clock.now())) ??
    applyOverlap(deps, tx, routine, fire)
  );
}

async function createRoutineRun(
  deps: Deps,
  tx: Tx,
  routine: Routine,
  { source, dueAt, launch, event, caller, idempotency }: FireRequest,
): ReturnType<typeof createRun> {
  const moment = momentOf(dueAt, timeZoneOf(routine.cadence), routine.title ?? routine.name);
  const { initParams, missing } = renderOverrides(
    routine.init_params_overrides,
    moment,
    event?.payload,
  );
  const created = await createRun(deps, tx, {
    ...{ source, launch, moment, initParams, idempotency },
    collection: { id: routine.collection_id, name: routine.collection_name },
    task: { name: routine.task_name, workflow: routine.workflow },
    routine_id: routine.id,
    routine_name: routine.name,
    due_at: dueAt,
    trigger: event?.payload,
    lineage: [...(event?.lineage ?? []), routine.id],
    guardrails: routine.guardrails,
    secret_params: routine.secret_params,
    webhook_url: routine.webhook_url,
    webhook_secret: routine.webhook_secret,
    author: caller?.name ?? `routine:${routine.name}`,
    // Firing by hand must not lend a limited key the routine's wider rights.
    key_id: caller?.tools ? caller.keyId : (routine.run_as ?? caller?.keyId ?? null),
  });
  if (created.isNew && missing.length > 0) {
    const message = `The overrides name what this fire lacks, and left it empty: ${missing.join(', ')}.`;
    await appendLogs(tx, created.run.id, [
      { at: created.run.created_at, level: 'warn', step: null, message },
    ]);
  }
  return created;
}
