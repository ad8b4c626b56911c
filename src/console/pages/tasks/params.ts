import { parseJsonField, pretty, type JsonObject } from '../../lib/json.js';

/** What was typed, by parameter. Null puts one back to the task's default. */
export type ParamEdits = Record<string, string | null>;

export interface Params {
  defaults: JsonObject;
  /** A routine's overrides. */
  saved?: JsonObject | undefined;
  edits: ParamEdits;
}

export interface Param {
  name: string;
  kind: 'text' | 'number' | 'boolean' | 'json';
  text: string;
  isOverridden: boolean;
  /** False for an override that the task no longer declares. */
  isDeclared: boolean;
}

/** A field for each of the task's parameters, of the kind of the value that it holds. */
export function listParams({ defaults, saved = {}, edits }: Params): Param[] {
  return Object.keys({ ...defaults, ...saved }).flatMap((name) => {
    const edit = Object.hasOwn(edits, name) ? edits[name] : undefined;
    const isDeclared = Object.hasOwn(defaults, name);
    if (edit === null && !isDeclared) return [];
    const isSaved = Object.hasOwn(saved, name) && edit !== null;
    const value = isSaved ? saved[name] : defaults[name];
    const kind = kindOf(value);
    const text = edit ?? (kind === 'text' ? ((value as string | null) ?? '') : pretty(value));
    return [{ name, kind, text, isDeclared, isOverridden: isSaved || typeof edit === 'string' }];
  });
}

/** Only what was set, so the rest goes on following the task's defaults. */
export function readParams(params: Params): JsonObject {
  const valueOf = ({ name, kind, text }: Param): unknown => {
    if (!Object.hasOwn(params.edits, name)) return params.saved?.[name];
    return kind === 'text' ? text : (parseJsonField(name, text) ?? null);
  };
  return Object.fromEntries(
    listParams(params)
      .filter((param) => param.isOverridden)
      .map((param) => [param.name, valueOf(param)]),
  );
}

function kindOf(value: unknown): Param['kind'] {
  if (value === null || typeof value === 'string') return 'text';
  if (typeof value === 'number') return 'number';
  return typeof value === 'boolean' ? 'boolean' : 'json';
}
