import { z } from 'zod';
import { RondoError } from '../platform/errors.js';
import { MIB } from '../platform/settings.js';
import { parseInput } from '../platform/validation.js';
import type { Bucket, Write } from './bucket.js';
import { entryKey, entryValue, rememberUntil, type Entry } from './schema.js';

const MAX_LISTED_BYTES = 16 * MIB;

const keyArgument = z.object({ key: entryKey });
const writeArguments = keyArgument.extend({
  value: entryValue,
  options: z.strictObject({ remember_until: rememberUntil.optional() }).optional(),
});
const listArguments = z.object({
  options: z.strictObject({ prefix: z.string().optional() }).optional(),
});

type Result = { ok: boolean } & Record<string, unknown>;

export interface ScriptRights {
  /** The same on every attempt at the step. */
  stepKey: string;
  /** Throws if the run may not write. */
  assertMayWrite(): Promise<void>;
}

/** Serves the `storage` calls of one attempt at a script. */
export function scriptStorage(
  bucket: Bucket,
  rights: ScriptRights,
): (method: string, args: unknown[]) => Promise<Result> {
  const tries = new Map<string, number>();
  const keyOf = ([key]: unknown[]): string => parseInput(keyArgument, { key }).key;

  const methods: Record<string, (args: unknown[]) => Promise<Result>> = {
    get: async (args) => found(keyOf(args), await bucket.get(keyOf(args))),
    exists: async (args) => ({ ok: true, value: (await bucket.get(keyOf(args))) !== undefined }),
    list: ([options]) => list(bucket, parseInput(listArguments, { options }).options?.prefix),
    set: async (args) => ({ ok: true, ...(await bucket.set(writeOf(args))) }),
    delete: async (args) => found(keyOf(args), await bucket.delete(keyOf(args))),
    async setIfAbsent(args) {
      const write = writeOf(args);
      // Numbered, so that a retry's first try at a key wins again and its second still loses.
      const nth = (tries.get(write.key) ?? 0) + 1;
      tries.set(write.key, nth);
      const { created, entry } = await bucket.setIfAbsent(write, `${rights.stepKey}/${nth}`);
      if (created) return { ok: true, ...entry };
      return { ok: false, error: `The entry "${entry.key}" exists already.`, ...entry };
    },
  };

  return async (method, args) => {
    const serve = methods[method];
    if (!serve) throw new Error(`There is no storage.${method}.`);
    if (['set', 'setIfAbsent', 'delete'].includes(method)) await rights.assertMayWrite();
    return serve(args);
  };
}

function writeOf([key, value, options]: unknown[]): Write {
  const parsed = parseInput(writeArguments, { key, value, options });
  return { key: parsed.key, value: parsed.value, ...parsed.options };
}

function found(key: string, entry: Entry | undefined): Result {
  return entry ? { ok: true, ...entry } : { ok: false, error: `There is no entry "${key}".` };
}

async function list(bucket: Bucket, prefix: string | undefined): Promise<Result> {
  const { bytes } = await bucket.measure(prefix);
  if (bytes > MAX_LISTED_BYTES) {
    const message = `The entries hold more than ${MAX_LISTED_BYTES} bytes; give a { prefix }.`;
    throw new RondoError('too_large', 'bucket_too_large', message);
  }
  const entries = await bucket.list({ prefix, limit: Number.MAX_SAFE_INTEGER });
  return { ok: true, entries, count: entries.length };
}
