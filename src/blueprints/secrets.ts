import type { Environment } from '../collections/environment.js';
import { variableOf } from '../hooks/secret.js';
import { MASK } from '../platform/vault.js';
import { invalidAt, type FieldPath } from './problems.js';

/** A field that holds a secret, as it is written. */
export interface SecretField {
  path: FieldPath;
  value: unknown;
}

/** Blueprints live in Git, so a secret written out is refused, and never repeated in the error. */
export function assertReferences(secrets: SecretField[]): void {
  for (const { path, value } of secrets) {
    if (value == null || (typeof value === 'string' && variableOf(value))) continue;
    const message = `${path.join('.')} must name a variable of the collection's environment, as in \${MY_SECRET}, and not hold the secret.`;
    throw invalidAt(path, 'secret_in_blueprint', message);
  }
}

/** The variable that an export names for a secret that no variable holds. */
export function standInFor(owner: string, path: FieldPath): string {
  const name = `${owner}_${path.join('_').replace(/^secret_params_/, '')}`;
  return name.toUpperCase().replace(/\W/g, '_').replace(/^\d/, '_$&').slice(-128);
}

export function referenceTo(environment: Environment, secret: string, standIn: string): string {
  const holders = Object.keys(environment).filter((name) => environment[name] === secret);
  const name = holders.includes(standIn) ? standIn : (holders.sort()[0] ?? standIn);
  return `\${${name}}`;
}

/**
 * The value of a reference. An unset stand-in gives the mask, which keeps the stored secret, so
 * that an export applies to its own collection. Any other unset variable is a mistake.
 */
export function resolveReference(
  environment: Environment,
  { path, value }: SecretField,
  standIn: string | undefined,
): string {
  const name = variableOf(String(value)) ?? '';
  const secret = Object.hasOwn(environment, name) && environment[name];
  if (secret) return secret;
  if (name === standIn) return MASK;
  const message = `${path.join('.')} is \${${name}}, which the collection's environment does not set.`;
  throw invalidAt(path, 'unknown_variable', message);
}
