import { isJsonObject, type JsonObject } from '../../platform/json.js';
import { MASK } from '../../platform/vault.js';
import type { NewRoutine } from '../../routines/schema.js';
import type { Routine } from '../../routines/tables.js';
import type { FieldPath } from '../problems.js';
import type { Scope } from '../scope.js';
import { referenceTo, resolveReference, standInFor, type SecretField } from '../secrets.js';

type SecretFields = Pick<NewRoutine, 'secret_params' | 'webhook_secret' | 'trigger'>;

export function secretsIn({ secret_params, webhook_secret, trigger }: JsonObject): SecretField[] {
  const params = Object.entries(isJsonObject(secret_params) ? secret_params : {});
  return [
    ...params.map(([name, value]) => ({ path: ['secret_params', name], value })),
    { path: ['webhook_secret'], value: webhook_secret },
    { path: ['trigger', 'secret'], value: isJsonObject(trigger) ? trigger.secret : undefined },
  ];
}

export function storedSecrets({ deps: { vault } }: Scope, routine: Routine): SecretFields {
  return {
    secret_params: vault.openRecord(routine.secret_params),
    webhook_secret: routine.webhook_secret && vault.open(routine.webhook_secret),
    trigger: routine.trigger,
  };
}

/** For an export. */
export function asReferences(
  { environment }: Scope,
  owner: string,
  secrets: SecretFields,
): SecretFields {
  return mapSecrets(secrets, (path, value) =>
    path[0] === 'trigger' && value !== MASK
      ? value
      : referenceTo(environment, value, standInFor(owner, path)),
  );
}

/** For an apply. `owner` is absent for a new routine, which has no secret to keep. */
export function asValues(
  { environment }: Scope,
  owner: string | undefined,
  references: SecretFields,
): SecretFields {
  return mapSecrets(references, (path, value) => {
    const secret = resolveReference(environment, { path, value }, owner && standInFor(owner, path));
    // A hook looks its variable up at each request, so it keeps the reference.
    return path[0] === 'trigger' && secret !== MASK ? value : secret;
  });
}

function mapSecrets(
  { secret_params, webhook_secret, trigger }: SecretFields,
  map: (path: FieldPath, value: string) => string,
): SecretFields {
  const params = Object.entries(secret_params ?? {}).map(
    ([name, value]): [string, string | null] => [
      name,
      value === null ? null : map(['secret_params', name], value),
    ],
  );
  return {
    secret_params: Object.fromEntries(params),
    webhook_secret: webhook_secret ? map(['webhook_secret'], webhook_secret) : null,
    trigger:
      trigger?.type === 'webhook' && trigger.secret
        ? { ...trigger, secret: map(['trigger', 'secret'], trigger.secret) }
        : (trigger ?? null),
  };
}
