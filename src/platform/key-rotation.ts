import { sql } from 'kysely';
import type { Db } from './database.js';
import type { Platform } from './platform.js';
import type { Sweep } from './sweeper.js';
import type { Vault } from './vault.js';

declare module './database.js' {
  interface Tables {
    key_check: { id: boolean; canary: string };
  }
}

const BATCH_SIZE = 200;

/** Stops a start with the wrong key, which would otherwise show only when a secret is needed. */
export async function assertKeyFits(db: Db, vault: Vault): Promise<void> {
  await db
    .insertInto('key_check')
    .values({ id: true, canary: vault.seal('rondo') })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
  const { canary } = await db.selectFrom('key_check').select('canary').executeTakeFirstOrThrow();
  vault.open(canary);
}

/** While older keys are listed, encrypts every `sealed` column again under the first. */
export function keyRotationSweep({ db, vault, config, log }: Platform): Sweep {
  let announced = false;
  return {
    name: 'key-rotation',
    everyMs: config.reconcileSecs * 1000,
    async run() {
      if (config.encryptionKeys.length === 1) return;
      // The canary comes last: until it moves, a start without the old key is refused.
      const { rows } = await sql<{ table_name: string; column_name: string }>`
        select table_name, column_name from information_schema.columns
        where domain_name = 'sealed' and table_schema = current_schema()
        order by table_name = 'key_check'`.execute(db);
      for (const row of rows) {
        if (await resealBatch(db, vault, row.table_name, row.column_name)) return true;
      }
      if (!announced) log.info('Every secret is under the first key; the others can be removed.');
      announced = true;
    },
  };
}

async function resealBatch(db: Db, vault: Vault, table: string, column: string): Promise<boolean> {
  const [from, value] = [sql.id(table), sql.id(column)];
  const { rows } = await sql<{ place: string; sealed: string }>`
    select ctid::text as place, ${value} as sealed from ${from}
    where not starts_with(${value}, ${vault.prefix}) limit ${BATCH_SIZE}`.execute(db);
  for (const { place, sealed } of rows) {
    await sql`update ${from} set ${value} = ${vault.seal(vault.open(sealed))}
      where ctid = ${place}::tid and ${value} = ${sealed}`.execute(db);
  }
  return rows.length > 0;
}
