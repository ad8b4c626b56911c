import type { Clock } from '../platform/clock.js';
import { randomHex } from '../platform/crypto.js';
import type { Db } from '../platform/database.js';
import type { Platform } from '../platform/platform.js';
import type { SubjectKind } from './tables.js';
import { addTo, emptyTally, tallyOf, type Call, type Tally } from './tally.js';

export const WINDOW_MINUTES = 60;
/** The subject that every call of a kind is also counted under. No endpoint or tool has this uid. */
export const ALL = '';

const ROWS_PER_INSERT = 1000;

interface Entry {
  id: string;
  kind: SubjectKind;
  uid: string;
  minute: number;
  tally: Tally;
}

/** This process's calls, by subject and minute. */
export class Minutes {
  private readonly current = new Map<string, Entry>();
  private readonly unsaved = new Set<Entry>();

  constructor(private readonly clock: Clock) {}

  record(kind: SubjectKind, uid: string, call: Call): void {
    const minute = minuteOf(this.clock);
    const tally = tallyOf(call);
    for (const subject of [uid, ALL]) {
      const entry = this.entryFor(kind, subject, minute);
      addTo(entry.tally, tally);
      this.unsaved.add(entry);
    }
  }

  /** A row is written whole, so writing it again after a failure counts nothing twice. */
  async save(db: Db): Promise<void> {
    const oldest = minuteOf(this.clock) - WINDOW_MINUTES;
    const entries = [...this.unsaved].filter(({ minute }) => minute > oldest);
    this.unsaved.clear();
    try {
      for (let from = 0; from < entries.length; from += ROWS_PER_INSERT) {
        await upsert(db, entries.slice(from, from + ROWS_PER_INSERT));
      }
    } catch (error) {
      for (const entry of entries) this.unsaved.add(entry);
      throw error;
    }
  }

  private entryFor(kind: SubjectKind, uid: string, minute: number): Entry {
    const key = `${kind} ${uid}`;
    const latest = this.current.get(key);
    if (latest?.minute === minute) return latest;
    const entry = { id: randomHex(12), kind, uid, minute, tally: emptyTally() };
    this.current.set(key, entry);
    return entry;
  }
}

async function upsert(db: Db, entries: Entry[]): Promise<void> {
  await db
    .insertInto('metric_minutes')
    .values(entries.map((entry) => ({ ...entry, tally: JSON.stringify(entry.tally) })))
    .onConflict((on) =>
      on.column('id').doUpdateSet((row) => ({ tally: row.ref('excluded.tally') })),
    )
    .execute();
}

/** Every process's calls to a subject in the last hour. Index `i` is `i` minutes ago. */
export async function readMinutes(
  { db, clock }: Pick<Platform, 'db' | 'clock'>,
  kind: SubjectKind,
  uid: string,
): Promise<Tally[]> {
  const now = minuteOf(clock);
  const rows = await db
    .selectFrom('metric_minutes')
    .select(['minute', 'tally'])
    .where((where) => where.and({ kind, uid }))
    .where('minute', '>', now - WINDOW_MINUTES)
    .execute();
  const minutes = Array.from({ length: WINDOW_MINUTES }, emptyTally);
  for (const { minute, tally } of rows) {
    // Another machine's clock may be ahead of this one.
    const sum = minutes[Math.max(0, now - minute)];
    if (sum) addTo(sum, tally);
  }
  return minutes;
}

export async function pruneMinutes({ db, clock }: Pick<Platform, 'db' | 'clock'>): Promise<void> {
  await db
    .deleteFrom('metric_minutes')
    .where('minute', '<=', minuteOf(clock) - WINDOW_MINUTES)
    .execute();
}

function minuteOf(clock: Clock): number {
  return Math.floor(clock.now().getTime() / 60_000);
}
