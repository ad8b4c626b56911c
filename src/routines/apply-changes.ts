import { isDeepStrictEqual } from 'node:util';
import type { Insertable } from 'kysely';
import type { Caller } from '../collections/caller.js';
import { unmaskSecret, unmaskSecrets } from '../collections/environment.js';
import { findKey } from '../collections/keys.js';
import { jsonOrNull, type Db } from '../platform/database.js';
import { invalid, RondoError } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import type { Task } from '../tasks/tables.js';
import { undeclaredKeys } from './present.js';
import type { RoutineChanges } from './schema.js';
import type { RoutineRow, RoutinesTable } from './tables.js';
import { storedTrigger } from './trigger.js';

export type RoutineColumns = Omit<
  Insertable<RoutinesTable>,
  'id' | 'collection_id' | 'task_id' | 'schedule_id' | 'created_at'
>;

interface Edit {
  task: Pick<Task, 'collection_id' | 'workflow'>;
  /** Absent for a new routine. */
  stored?: RoutineRow;
  changes: RoutineChanges;
  caller: Caller;
}

/** A routine's columns after a request: what it gives, over what is stored, over the defaults. */
export async function columnsAfter(
  { clock, vault }: Pick<Platform, 'clock' | 'vault'>,
  db: Db,
  edit: Edit,
): Promise<RoutineColumns> {
  const { stored, changes } = edit;
  const now = clock.now();
  const { cadence, trigger } = timingOf(edit);
  const status = statusOf(edit);
  const unmoved = stored?.status === status && isDeepStrictEqual(stored.cadence, cadence);
  const keptPolicy = stored && !stored.trigger === !trigger ? stored.overlap_policy : undefined;
  return {
    name: changes.name ?? stored?.name ?? '',
    title: given(changes.title, stored?.title) ?? null,
    description: given(changes.description, stored?.description) ?? '',
    cadence: jsonOrNull(cadence),
    trigger: jsonOrNull(trigger),
    init_params_overrides: JSON.stringify(overridesOf(edit)),
    ...secretsOf(vault, edit),
    webhook_url: given(changes.webhook_url, stored?.webhook_url) || null,
    status,
    overlap_policy: changes.overlap_policy ?? keptPolicy ?? (trigger ? 'allow_all' : 'skip'),
    catchup_window_secs: changes.catchup_window_secs ?? stored?.catchup_window_secs ?? 3600,
    guardrails: jsonOrNull(given(changes.guardrails, stored?.guardrails)),
    run_as: await runAsOf(db, edit),
    failing_after: changes.failing_after ?? stored?.failing_after ?? 3,
    active_since: unmoved ? stored.active_since : now,
    revision: (stored?.revision ?? 0) + 1,
    sync_at: now,
    updated_at: now,
  };
}

/** Null clears a field, so only an absent one keeps its value. */
function given<T>(change: T | undefined, stored: T | undefined): T | undefined {
  return change === undefined ? stored : change;
}

function timingOf({ stored, changes }: Edit): Pick<RoutineRow, 'cadence' | 'trigger'> {
  if (changes.cadence && changes.trigger) {
    throw invalid('cadence_and_trigger', 'A routine has a cadence or a trigger, not both.');
  }
  if (changes.cadence) return { cadence: changes.cadence, trigger: null };
  if (changes.trigger) return { cadence: null, trigger: storedTrigger(changes.trigger) };
  const cadence = given(changes.cadence, stored?.cadence) ?? null;
  const trigger = given(changes.trigger, stored?.trigger) ?? null;
  if (cadence ?? trigger) return { cadence, trigger };
  throw invalid('cadence_required', 'cadence is required, or a trigger in its place.');
}

/** A GET gives both `status` and `paused`. If one comes back changed, that one is meant. */
function statusOf({ stored, changes: { status, paused } }: Edit): RoutineRow['status'] {
  const current = stored?.status ?? 'running';
  const agree = status === undefined || paused === undefined || paused === (status !== 'running');
  if (!agree && !stored) {
    throw invalid('status_conflict', `paused is ${paused}, but status is "${status}".`);
  }
  if (status !== undefined && status !== current) return status;
  if (paused === undefined || paused === (current !== 'running')) return current;
  return paused ? 'paused' : 'running';
}

function overridesOf({ task, stored, changes }: Edit): RoutineRow['init_params_overrides'] {
  const kept = stored?.init_params_overrides ?? {};
  const overrides = given(changes.init_params_overrides, kept) ?? {};
  // A key that the task has lost since stays a warning, so that a GET can be sent back.
  const unknown = undeclaredKeys(overrides, task.workflow).filter(
    (key) => !Object.hasOwn(kept, key),
  );
  if (unknown.length === 0) return overrides;
  const message = `unknown init_params keys: ${JSON.stringify(unknown)}`;
  throw invalid('unknown_init_params', message, { unknown_keys: unknown });
}

function secretsOf(
  vault: Platform['vault'],
  { stored, changes }: Edit,
): Pick<RoutineColumns, 'secret_params' | 'webhook_secret'> {
  const { secret_params: params, webhook_secret: secret } = changes;
  const kept = { params: stored?.secret_params ?? null, secret: stored?.webhook_secret ?? null };
  const sealSecret = (text: string): string =>
    vault.seal(
      unmaskSecret('webhook_secret', text, kept.secret ? vault.open(kept.secret) : undefined),
    );
  return {
    secret_params:
      params === undefined
        ? kept.params
        : vault.sealRecord(unmaskSecrets(params ?? {}, vault.openRecord(kept.params))),
    webhook_secret: secret === undefined ? kept.secret : secret ? sealSecret(secret) : null,
  };
}

/** A key that is limited to some tools may not leave behind a routine that can do more. */
async function runAsOf(db: Db, { task, stored, changes, caller }: Edit): Promise<string | null> {
  const runAs = given(changes.run_as, stored?.run_as) ?? null;
  const onlyStatus = Object.keys(changes).every(
    (field) => field === 'status' || field === 'paused',
  );
  if (caller.tools !== null && !onlyStatus && runAs !== caller.keyId) {
    if (!stored && runAs === null) return caller.keyId;
    const message = `The key "${caller.name}" is limited to some tools, so run_as must be that key.`;
    throw new RondoError('forbidden', 'limited_key', message);
  }
  if (runAs === null || runAs === stored?.run_as) return runAs;
  if ((await findKey(db, task.collection_id, runAs))?.revoked_at === null) return runAs;
  throw invalid(
    'unknown_key',
    `run_as must be the id of a key of this collection, not "${runAs}".`,
  );
}
