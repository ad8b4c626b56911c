import {
  sql,
  type Expression,
  type ExpressionBuilder,
  type Insertable,
  type SqlBool,
} from 'kysely';
import { iso } from '../platform/clock.js';
import type { Tables } from '../platform/database.js';
import { invalid, RondoError } from '../platform/errors.js';
import { nestsDeeperThan } from '../platform/json.js';
import { inputLimits } from '../platform/limits.js';
import type { Platform } from '../platform/platform.js';
import { expiryOf } from './remember-until.js';
import type { Entry } from './schema.js';
import { kvSettings } from './settings.js';

const COLUMNS = ['key', 'value', 'expires_at'] as const;
const PRIMARY_KEY = ['collection_id', 'bucket', 'key'] as const;

type Filter = (eb: ExpressionBuilder<Tables, 'kv_entries'>) => Expression<SqlBool>;

export interface Write {
  key: string;
  value: unknown;
  remember_until?: string;
}

/** One bucket of a collection. An entry is gone from the moment it expires, swept or not. */
export class Bucket {
  private readonly name: string;

  constructor(
    private readonly platform: Pick<Platform, 'db' | 'clock' | 'config'>,
    private readonly collectionId: number,
    name: string,
  ) {
    // Buckets are named after tasks, whose names ignore case.
    this.name = name.toLowerCase();
  }

  async get(key: string): Promise<Entry | undefined> {
    const row = await this.platform.db
      .selectFrom('kv_entries')
      .select(COLUMNS)
      .where(this.live())
      .where('key', '=', key)
      .executeTakeFirst();
    return row && present(row);
  }

  async set(write: Write): Promise<Entry> {
    const row = this.rowOf(write);
    // Changing a live entry does not change who made it.
    const claim = sql<
      string | null
    >`case when ${this.expired()} then null else kv_entries.claim end`;
    return this.platform.db
      .insertInto('kv_entries')
      .values(row)
      .onConflict((clash) => clash.columns(PRIMARY_KEY).doUpdateSet({ ...row, claim }))
      .returning(COLUMNS)
      .executeTakeFirstOrThrow()
      .then(present);
  }

  /**
   * Of concurrent calls exactly one has `created`. A call with the same `claim` as the one that
   * made the entry is that call again, after a crash, and gets the same answer.
   */
  async setIfAbsent(write: Write, claim?: string): Promise<{ created: boolean; entry: Entry }> {
    const { db } = this.platform;
    for (;;) {
      const row = { ...this.rowOf(write), claim: claim ?? null };
      const inserted = await db
        .insertInto('kv_entries')
        .values(row)
        .onConflict((clash) => clash.columns(PRIMARY_KEY).doUpdateSet(row).where(this.expired()))
        .returning(COLUMNS)
        .executeTakeFirst();
      if (inserted) return { created: true, entry: present(inserted) };

      const holder = await db
        .selectFrom('kv_entries')
        .select([...COLUMNS, 'claim'])
        .where(this.live())
        .where('key', '=', write.key)
        .executeTakeFirst();
      // With no holder, the entry went between the two statements, so the key is free again.
      if (holder) return { created: holder.claim === claim, entry: present(holder) };
    }
  }

  async delete(key: string): Promise<Entry | undefined> {
    const row = await this.platform.db
      .deleteFrom('kv_entries')
      .where(this.live())
      .where('key', '=', key)
      .returning(COLUMNS)
      .executeTakeFirst();
    return row && present(row);
  }

  /** In the order of their keys. */
  async list(page: { prefix?: string; skip?: number; limit: number }): Promise<Entry[]> {
    const rows = await this.platform.db
      .selectFrom('kv_entries')
      .select(COLUMNS)
      .where(this.live(page.prefix))
      .orderBy('key')
      .offset(page.skip ?? 0)
      .limit(page.limit)
      .execute();
    return rows.map(present);
  }

  measure(prefix?: string): Promise<{ count: number; bytes: number }> {
    const bytes = sql<number>`coalesce(sum(octet_length(key) + octet_length(value::text)), 0)`;
    return this.platform.db
      .selectFrom('kv_entries')
      .select((eb) => [eb.fn.countAll<number>().as('count'), bytes.as('bytes')])
      .where(this.live(prefix))
      .executeTakeFirstOrThrow();
  }

  private live(prefix?: string): Filter {
    return (eb) =>
      eb.and([
        eb('collection_id', '=', this.collectionId),
        eb('bucket', '=', this.name),
        eb.not(this.expired()),
        ...(prefix ? [sql<SqlBool>`starts_with(key, ${prefix})`] : []),
      ]);
  }

  private expired(): Expression<SqlBool> {
    return sql`coalesce(kv_entries.expires_at <= ${this.platform.clock.now()}, false)`;
  }

  private rowOf({ key, value, remember_until }: Write): Insertable<Tables['kv_entries']> {
    return {
      collection_id: this.collectionId,
      bucket: this.name,
      key,
      value: this.serialise(value),
      expires_at: expiryOf(remember_until, this.platform.clock.now()),
    };
  }

  private serialise(value: unknown): string {
    const { maxValueBytes } = kvSettings(this.platform.config);
    const { maxJsonDepth } = inputLimits(this.platform.config);
    const json = JSON.stringify(value);
    if (Buffer.byteLength(json) > maxValueBytes) {
      const message = `The value is larger than ${maxValueBytes} bytes (RONDO_MAX_KV_VALUE_BYTES).`;
      throw new RondoError('too_large', 'value_too_large', message);
    }
    if (nestsDeeperThan(json, maxJsonDepth)) {
      const message = `The value nests deeper than ${maxJsonDepth} levels (RONDO_MAX_JSON_DEPTH).`;
      throw invalid('json_too_deep', message);
    }
    return json;
  }
}

function present(row: { key: string; value: unknown; expires_at: Date | null }): Entry {
  return { key: row.key, value: row.value, expires_at: iso(row.expires_at) };
}
