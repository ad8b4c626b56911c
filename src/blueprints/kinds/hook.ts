import { createHook, deleteHook, updateHook } from '../../hooks/manage.js';
import { presentHook } from '../../hooks/present.js';
import { newHookSchema } from '../../hooks/schema.js';
import { variableOf } from '../../hooks/secret.js';
import { findHook, listHooks } from '../../hooks/store.js';
import type { Hook } from '../../hooks/tables.js';
import { conflict } from '../../platform/errors.js';
import { parseInput } from '../../platform/validation.js';
import type { Scope } from '../scope.js';
import { differingFrom, EVERYTHING, type Kind, type Snapshot } from './kind.js';

const DEFAULTS = {
  description: '',
  provider: 'generic',
  path: null,
  rate_limit: null,
  emit_as: null,
  index_context: false,
} as const;

/** A hook that a routine's trigger made comes and goes with the routine. */
const isOwn = (hook: Hook): boolean => hook.routine_id === null;

function snapshotOf({ deps }: Scope, hook: Hook): Snapshot {
  const { name } = hook;
  const secret = deps.vault.open(hook.secret);
  const fields = {
    name,
    ...differingFrom({ ...DEFAULTS, enabled: true }, hook),
    ...(variableOf(secret) && { secret }),
  };
  return { name, fields, secrets: secret };
}

export const hookKind: Kind = {
  name: 'Hook',
  folder: 'hooks',
  telltales: ['provider'],
  secretsIn: ({ secret }) => [{ path: ['secret'], value: secret }],
  parse(fields) {
    // `enabled` has no default here, so that an apply does not undo what an operator has done.
    const hook = { ...DEFAULTS, ...parseInput(newHookSchema, fields) };
    return {
      name: hook.name,
      async save({ deps, collection, publicUrl }, exists) {
        if (exists)
          return void (await updateHook(deps, { collection, params: { hook: hook.name } }, hook));
        const created = await createHook(deps, collection.id, hook);
        const { url, secret } = presentHook(deps.vault, publicUrl, created);
        return hook.secret ? { url } : { url, secret };
      },
    };
  },
  async find(scope, name) {
    const hook = await findHook(scope.tx, scope.collection.id, name);
    return hook && isOwn(hook) && hook.id !== name ? snapshotOf(scope, hook) : undefined;
  },
  async list(scope) {
    const hooks = await listHooks(scope.tx, scope.collection.id, EVERYTHING);
    return hooks.filter(isOwn).map((hook) => snapshotOf(scope, hook));
  },
  async remove({ deps, collection }, name) {
    const routines = await deleteHook(deps, { collection, params: { hook: name } });
    if (routines.length === 0) return;
    throw conflict('hook_in_use', `The hook "${name}" is used by ${routines.join(', ')}.`);
  },
};
