import { iso } from '../platform/clock.js';
import type { Vault } from '../platform/vault.js';
import type { SavedHook } from './hooks.js';
import type { HookReply } from './schema.js';
import { variableOf } from './secret.js';

export function presentHook(vault: Vault, baseUrl: string, { hook, secret }: SavedHook): HookReply {
  return {
    id: hook.id,
    name: hook.name,
    description: hook.description,
    provider: hook.provider,
    url: `${baseUrl}/hooks/${hook.path ?? hook.id}`,
    path: hook.path && `/hooks/${hook.path}`,
    secret,
    secret_variable: variableOf(vault.open(hook.secret)) ?? null,
    previous_secret_until: iso(hook.previous_secret_until),
    enabled: hook.enabled,
    rate_limit: hook.rate_limit,
    emit_as: hook.emit_as,
    index_context: hook.index_context,
    routine_id: hook.routine_id,
    created_at: iso(hook.created_at),
    updated_at: iso(hook.updated_at),
  };
}
