import { sql } from 'kysely';
import type { Db } from '../platform/database.js';
import { METRICS, type CounterName, type HistogramName, type Labels } from './catalog.js';
import type { Total } from './tables.js';

export const SUM = 'sum';

/** What this process has counted and not yet added to the installation's totals. */
export class Totals {
  private readonly unsaved = new Map<string, Total>();

  count(metric: CounterName, labels: Labels, value = 1): void {
    this.add({ metric, labels: JSON.stringify(labels), part: '', value });
  }

  observe(metric: HistogramName, labels: Labels, durationMs: number): void {
    // Clocks differ between machines, and a negative time would make the sum fall.
    const secs = Math.max(0, durationMs) / 1000;
    const bound = METRICS[metric].buckets.find((one) => secs <= one) ?? Infinity;
    const series = { metric, labels: JSON.stringify(labels) };
    this.add({ ...series, part: String(bound), value: 1 });
    this.add({ ...series, part: SUM, value: secs });
  }

  /** Keeps the counts for the next time if Postgres does not take them. */
  async save(db: Db): Promise<void> {
    const totals = [...this.unsaved.values()];
    if (totals.length === 0) return;
    this.unsaved.clear();
    try {
      await addUp(db, totals);
    } catch (error) {
      for (const total of totals) this.add(total);
      throw error;
    }
  }

  private add(total: Total): void {
    const key = `${total.metric} ${total.labels} ${total.part}`;
    const earlier = this.unsaved.get(key);
    if (earlier) earlier.value += total.value;
    else this.unsaved.set(key, total);
  }
}

/** In the order of the key, so that two processes cannot deadlock. */
async function addUp(db: Db, totals: Total[]): Promise<void> {
  const all = (field: keyof Total): unknown[] => totals.map((total) => total[field]);
  await sql`
    insert into metric_totals (metric, labels, part, value)
    select * from unnest(
      ${all('metric')}::text[], ${all('labels')}::text[],
      ${all('part')}::text[], ${all('value')}::float8[])
    order by 1, 2, 3
    on conflict (metric, labels, part)
    do update set value = metric_totals.value + excluded.value`.execute(db);
}

export function readTotals(db: Db): Promise<Total[]> {
  return db.selectFrom('metric_totals').selectAll().orderBy('labels').execute();
}

/** The values that one label of a counter has had. */
export async function labelValues(db: Db, metric: CounterName, label: string): Promise<string[]> {
  const rows = await db
    .selectFrom('metric_totals')
    .select('labels')
    .where('metric', '=', metric)
    .execute();
  return [...new Set(rows.flatMap((row) => (JSON.parse(row.labels) as Labels)[label] ?? []))];
}
