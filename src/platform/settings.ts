import { z } from 'zod';
import { invalid } from './errors.js';

export type Env = Readonly<Record<string, string | undefined>>;

/** One environment variable, and how its text becomes a value. */
export interface Setting<T> {
  variable: string;
  schema: z.ZodType<T>;
}

/** Reads a feature's settings from the configuration: `runSettings(config).maxSteps`. */
export interface Settings<T> {
  (config: { env: Env }): T;
  variables: string[];
}

type Values<S> = { [K in keyof S]: S[K] extends Setting<infer T> ? T : never };

export function defineSettings<S extends Record<string, Setting<unknown>>>(
  settings: S,
): Settings<Values<S>> {
  const parsed = new WeakMap<Env, Values<S>>();
  const read = ({ env }: { env: Env }): Values<S> => {
    let values = parsed.get(env);
    if (!values) {
      const entries = Object.entries(settings).map(([key, one]) => [key, readSetting(one, env)]);
      values = Object.fromEntries(entries) as Values<S>;
      parsed.set(env, values);
    }
    return values;
  };
  return Object.assign(read, { variables: Object.values(settings).map((one) => one.variable) });
}

function readSetting({ variable, schema }: Setting<unknown>, env: Env): unknown {
  const given = env[variable]?.trim() || undefined;
  const result = schema.safeParse(given);
  if (result.success) return result.data;
  const reason = given === undefined ? 'is not set' : result.error.issues[0]?.message;
  throw invalid('invalid_setting', `${variable} ${reason}.`);
}

/** `schema` gets undefined for an unset variable. Its messages continue "NAME ...". */
export function setting<T>(variable: string, schema: z.ZodType<T>): Setting<T> {
  return { variable, schema };
}

export function text(variable: string, fallback: string): Setting<string> {
  return setting(variable, z.string().default(fallback));
}

export function optionalText(variable: string): Setting<string | undefined> {
  return setting(variable, z.string().optional());
}

export function integer(
  variable: string,
  fallback: number,
  { min = 1, max = Number.MAX_SAFE_INTEGER } = {},
): Setting<number> {
  const range = max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max}`;
  const error = `must be a whole number ${range}`;
  const schema = z.coerce.number({ error }).int({ error }).min(min, { error }).max(max, { error });
  return setting(variable, schema.default(fallback));
}

/** A length of time, which may have a fraction. */
export function seconds(variable: string, fallback: number): Setting<number> {
  const error = 'must be a number of seconds above 0 and at most 2000000';
  const schema = z.coerce.number({ error }).positive({ error }).max(2_000_000, { error });
  return setting(variable, schema.default(fallback));
}

export function flag(variable: string, fallback: boolean): Setting<boolean> {
  return setting(variable, z.stringbool({ error: 'must be true or false' }).default(fallback));
}

export const MIB = 1024 * 1024;
