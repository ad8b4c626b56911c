import { z } from 'zod';
import { listKeys } from '../../collections/keys.js';
import { invalid } from '../../platform/errors.js';
import { parseInput, slug } from '../../platform/validation.js';
import { assertRoutinesEnabled } from '../../routines/routes.js';
import { changeRoutine, insertRoutine, removeRoutine } from '../../routines/routines.js';
import { newRoutineSchema, type NewRoutine } from '../../routines/schema.js';
import { getRoutineAt, listRoutines, type RoutineAddress } from '../../routines/store.js';
import type { Routine } from '../../routines/tables.js';
import { listTasks } from '../../tasks/store.js';
import type { Scope } from '../scope.js';
import {
  differingFrom,
  EVERYTHING,
  unlessMissing,
  withoutDefaults,
  type Kind,
  type Snapshot,
} from './kind.js';
import { asReferences, asValues, secretsIn, storedSecrets } from './routine-secrets.js';

const taskField = z.looseObject({ task: slug });

/** `status` is not among them, so that an apply does not resume what an operator has paused. */
function defaultsFor({ trigger }: Pick<NewRoutine, 'trigger'>): Omit<NewRoutine, 'name'> {
  return {
    title: null,
    description: '',
    cadence: null,
    trigger: null,
    init_params_overrides: {},
    secret_params: {},
    webhook_url: null,
    webhook_secret: null,
    overlap_policy: trigger ? 'allow_all' : 'skip',
    catchup_window_secs: 3600,
    failing_after: 3,
    guardrails: null,
    run_as: null,
  };
}

function addressOf({ collection }: Scope, name: string): RoutineAddress {
  const [task = '', routine = ''] = name.split('/');
  return { collection, params: { task, routine } };
}

async function snapshotOf(scope: Scope, routine: Routine): Promise<Snapshot> {
  const name = `${routine.task_name}/${routine.name}`;
  const secrets = storedSecrets(scope, routine);
  const written = {
    ...routine,
    ...asReferences(scope, name, secrets),
    cadence: routine.cadence && withoutDefaults(routine.cadence, { minute_utc: 0 }),
    run_as: routine.run_as && (await keyNameOf(scope, routine.run_as)),
  };
  const fields = {
    name: routine.name,
    task: routine.task_name,
    ...differingFrom<typeof written>({ ...defaultsFor(routine), status: 'running' }, written),
  };
  return { name, fields, secrets };
}

/** A key's id means nothing in another collection, so a blueprint uses its name where it can. */
async function keyNameOf({ tx, collection }: Scope, id: string): Promise<string> {
  const keys = await listKeys(tx, collection, EVERYTHING);
  const name = keys.find((key) => key.id === id)?.name;
  return name && keys.filter((key) => key.name === name).length === 1 ? name : id;
}

async function keyIdOf(
  { tx, collection, caller }: Scope,
  given: string | null | undefined,
): Promise<string | null> {
  // As through the API, what a limited key makes runs as that key.
  if (!given) return caller.tools === null ? null : caller.keyId;
  const [key, other] = (await listKeys(tx, collection, EVERYTHING)).filter(
    ({ name }) => name === given,
  );
  if (other) throw invalid('unknown_key', `Several keys are named "${given}"; give run_as an id.`);
  return key?.id ?? given;
}

async function save(
  scope: Scope,
  name: string,
  routine: NewRoutine,
  exists: boolean,
): Promise<void> {
  const { deps, tx, collection, caller } = scope;
  assertRoutinesEnabled(deps.config);
  if (routine.webhook_url) await deps.outbound.assertAllowedUrl(routine.webhook_url);
  const address = addressOf(scope, name);
  const whole = {
    ...defaultsFor(routine),
    ...routine,
    ...asValues(scope, exists ? name : undefined, routine),
    run_as: await keyIdOf(scope, routine.run_as),
  };
  if (exists) await changeRoutine(deps, tx, { ...address, caller }, whole);
  else await insertRoutine(deps, tx, { collection, caller, taskName: address.params.task }, whole);
}

export const routineKind: Kind = {
  name: 'Routine',
  folder: 'routines',
  telltales: ['task', 'cadence', 'trigger'],
  secretsIn,
  parse(fields) {
    const { task, ...rest } = parseInput(taskField, fields);
    const routine = parseInput(newRoutineSchema, rest);
    const name = `${task}/${routine.name}`;
    const hook = routine.trigger?.type === 'webhook' ? routine.trigger.hook : undefined;
    return {
      name,
      needs: hook ? [task, hook] : [task],
      save: (scope, exists) => save(scope, name, routine, exists),
    };
  },
  async find(scope, name) {
    const routine = await getRoutineAt(scope.tx, addressOf(scope, name)).catch(unlessMissing);
    return routine && snapshotOf(scope, routine);
  },
  async list(scope) {
    // An agent's schedules and triggers hang on a task named by the agent's id, which no other
    // collection has. They are neither exported nor pruned.
    const tasks = await listTasks(scope.tx, scope.collection.id, EVERYTHING);
    const inboxes = new Set(
      tasks.filter((task) => task.managed_by === 'inbox').map(({ id }) => id),
    );
    const snapshots: Snapshot[] = [];
    for (const routine of await listRoutines(
      scope.tx,
      { collectionId: scope.collection.id },
      EVERYTHING,
    )) {
      if (!inboxes.has(routine.task_id)) snapshots.push(await snapshotOf(scope, routine));
    }
    return snapshots.sort((a, b) => (a.name < b.name ? -1 : 1));
  },
  async remove(scope, name) {
    assertRoutinesEnabled(scope.deps.config);
    const removed = await removeRoutine(scope.deps, scope.tx, addressOf(scope, name));
    return { scheduleId: removed.schedule_id };
  },
};
