import { setTimeout as sleep } from 'node:timers/promises';
import type { ColumnType, QueryCompiler, Transaction } from 'kysely';
import { Kysely, PostgresDialect, PostgresQueryCompiler } from 'kysely';
import pg from 'pg';
import type { Config } from './config.js';
import { messageOf, RondoError } from './errors.js';

/** Every table. Each feature adds its own, in its `tables.ts`. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface Tables {}

/** The pool or a transaction. */
export type Db = Kysely<Tables>;
export type Tx = Transaction<Tables>;

/**
 * A `json` column: read as a value, written as `JSON.stringify` gives it. Users' data is kept as
 * `json`, not `jsonb`, which refuses NUL and lone surrogates and reorders keys. The operators
 * `->` and `->>` fail on a document that holds those, so take values apart in code.
 */
export type Json<T> = ColumnType<T, string, string>;
export type NullableJson<T> = ColumnType<T | null, string | null | undefined, string | null>;

export function jsonOrNull(value: unknown): string | null {
  return value == null ? null : JSON.stringify(value);
}

/** Postgres text cannot hold NUL, so it becomes U+FFFD. */
export function asStoredText(text: string): string {
  return text.replaceAll('\0', '\uFFFD');
}

class NulSafeCompiler extends PostgresQueryCompiler {
  protected override addParameter(parameter: unknown): void {
    super.addParameter(withoutNul(parameter));
  }
}

function withoutNul(value: unknown): unknown {
  if (typeof value === 'string') return asStoredText(value);
  return Array.isArray(value) ? value.map(withoutNul) : value;
}

class NulSafeDialect extends PostgresDialect {
  override createQueryCompiler(): QueryCompiler {
    return new NulSafeCompiler();
  }
}

export function connectDatabase(config: Pick<Config, 'databaseUrl' | 'databasePoolSize'>): Db {
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, Number);
  const pool = new pg.Pool({
    connectionString: config.databaseUrl,
    max: config.databasePoolSize,
    connectionTimeoutMillis: 10_000,
    idleTimeoutMillis: 60_000,
    keepAlive: true,
    application_name: 'rondo',
    types,
  });
  // A lost connection fails the query that uses it. Unheard, it would also end the process.
  pool.on('error', () => undefined);
  pool.on('connect', (client) => client.on('error', () => undefined));
  return new Kysely<Tables>({ dialect: new NulSafeDialect({ pool }) });
}

export function isUniqueViolation(error: unknown): boolean {
  return error instanceof pg.DatabaseError && error.code === '23505';
}

export function isForeignKeyViolation(error: unknown): boolean {
  return error instanceof pg.DatabaseError && (error.code === '23503' || error.code === '23001');
}

export function isDeadlock(error: unknown): boolean {
  return error instanceof pg.DatabaseError && error.code === '40P01';
}

const SOCKET_FAILURES = /^(ECONNREFUSED|ECONNRESET|EPIPE|ETIMEDOUT|ENOTFOUND|EAI_AGAIN)$/;
const DRIVER_FAILURES = /^Connection terminated|^timeout exceeded when trying|is not queryable$/;

/** Whether Postgres is out of reach, starting, stopping or out of connections. */
export function isDatabaseDown(error: unknown): boolean {
  // Its message may quote an outside service whose own database is down.
  if (error instanceof RondoError) return false;
  if (error instanceof pg.DatabaseError) return /^(08|53|57P)/.test(error.code ?? '');
  const code = (error as NodeJS.ErrnoException | undefined)?.code;
  return SOCKET_FAILURES.test(String(code)) || DRIVER_FAILURES.test(messageOf(error));
}

/** For what follows work that is done or paid for: it is worth waiting rather than doing it again. */
export async function outlastingOutage(
  signal: AbortSignal,
  write: () => Promise<void>,
): Promise<void> {
  for (;;) {
    try {
      return await write();
    } catch (error) {
      if (!isDatabaseDown(error) || signal.aborted) throw error;
      await sleep(500);
    }
  }
}
