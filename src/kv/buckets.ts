import { sql } from 'kysely';
import type { Platform } from '../platform/platform.js';
import type { Sweep } from '../platform/sweeper.js';
import { kvSettings } from './settings.js';

const SWEEP_BATCH = 1000n;

/** The buckets that hold anything, by name. */
export function listBuckets(
  { db, clock }: Pick<Platform, 'db' | 'clock'>,
  collectionId: number,
  page: { skip: number; limit: number },
): Promise<{ name: string; count: number }[]> {
  return db
    .selectFrom('kv_entries')
    .select((eb) => ['bucket as name', eb.fn.countAll<number>().as('count')])
    .where('collection_id', '=', collectionId)
    .where((eb) => eb('expires_at', 'is', null).or('expires_at', '>', clock.now()))
    .groupBy('bucket')
    .orderBy('bucket')
    .offset(page.skip)
    .limit(page.limit)
    .execute();
}

export function expirySweep({ db, clock, config }: Platform): Sweep {
  return {
    name: 'expire-kv-entries',
    everyMs: kvSettings(config).sweepSecs * 1000,
    async run() {
      const { numAffectedRows } = await sql`
        delete from kv_entries where (collection_id, bucket, key) in (
          select collection_id, bucket, key from kv_entries where expires_at <= ${clock.now()}
          limit ${SWEEP_BATCH} for update skip locked
        )
      `.execute(db);
      return numAffectedRows === SWEEP_BATCH;
    },
  };
}
