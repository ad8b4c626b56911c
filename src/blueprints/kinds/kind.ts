import { isDeepStrictEqual } from 'node:util';
import { RondoError } from '../../platform/errors.js';
import type { JsonObject } from '../../platform/json.js';
import type { Change } from '../schema.js';
import type { Scope } from '../scope.js';
import type { SecretField } from '../secrets.js';

/** A stored resource in a blueprint's terms. Two are the same if they give the same JSON. */
export interface Snapshot {
  name: string;
  /** What an export writes: no ids, times, defaults or secrets. */
  fields: JsonObject;
  /** Compared, and never shown. */
  secrets?: unknown;
}

/** A resource that is ready to be saved. */
export interface Draft {
  name: string;
  /** The names that it refers to. If one of them is refused, its own refusal would add nothing. */
  needs?: string[];
  /** A field that is left out goes back to its default. */
  save(scope: Scope, exists: boolean): Promise<Pick<Change, 'url' | 'secret'> | void>;
}

/** How blueprints read and write one kind of resource. */
export interface Kind {
  name: string;
  folder: string;
  /** Fields that no other kind has, for a document that does not say what it is. */
  telltales: string[];
  caseSensitive?: boolean;
  secretsIn?(fields: JsonObject): SecretField[];
  parse(fields: JsonObject): Draft;
  find(scope: Scope, name: string): Promise<Snapshot | undefined>;
  list(scope: Scope): Promise<Snapshot[]>;
  /** Gives the Schedule, if any, that is to be removed after the commit. */
  remove(scope: Scope, name: string): Promise<{ scheduleId: string } | void>;
}

export const EVERYTHING = { skip: 0, limit: 2 ** 31 - 1 };

export function keyOf(kind: Kind, name: string): string {
  return `${kind.name} ${kind.caseSensitive ? name : name.toLowerCase()}`;
}

/** Leaves out the fields that are null or at their default. */
export function withoutDefaults(fields: object, defaults: JsonObject = {}): JsonObject {
  return Object.fromEntries(
    Object.entries(fields).filter(
      ([name, value]) => value != null && !isDeepStrictEqual(value, defaults[name]),
    ),
  );
}

/** The fields of `row` that `defaults` has, in its order, where they differ from it. */
export function differingFrom<Row>(
  defaults: Partial<Record<keyof Row, unknown>>,
  row: Row,
): JsonObject {
  const names = Object.keys(defaults) as (keyof Row)[];
  return withoutDefaults(Object.fromEntries(names.map((name) => [name, row[name]])), defaults);
}

export function unlessMissing(error: unknown): undefined {
  if (error instanceof RondoError && error.kind === 'not_found') return undefined;
  throw error;
}
