import { sql } from 'kysely';
import type { Db } from '../platform/database.js';
import { allWords, anyWord } from './full-text.js';
import { countQuery } from './query-tracker.js';
import type { Match } from './schema.js';

const SNIPPET = 'MaxFragments=2, MaxWords=30, MinWords=10, StartSel=**, StopSel=**';
/** Divides by the logarithm of the length, so that a long text does not win by bulk. */
const RANK_BY_LENGTH = 1;

export interface Search {
  text: string;
  match: 'all' | 'any';
  type?: string;
  skip?: number;
  limit: number;
}

/** Best first. A word in the title or key counts for more than one in the text or properties. */
export async function searchObjects(
  db: Db,
  collectionId: number,
  search: Search,
): Promise<Match[]> {
  const words = search.match === 'all' ? allWords(search.text) : anyWord(search.text);
  const { rows } = await sql<Match>`
    select id, type, key, title, ts_headline('english', search_body, ${words}, ${SNIPPET}) as snippet, score
    from (
      select id, seq, type, key, title, search_body,
        ts_rank(search, ${words}, ${sql.lit(RANK_BY_LENGTH)}) as score
      from knowledge_objects
      where collection_id = ${collectionId} and search @@ ${words}
        and ${search.type === undefined ? sql`true` : sql`type = ${search.type}`}
      order by score desc, seq desc
      offset ${search.skip ?? 0} limit ${search.limit}
    ) as page
    order by score desc, seq desc
  `.execute(db);
  countQuery({ touchedNodes: rows.length, similarNodes: rows.length });
  return rows;
}

/** For a question in plain words: objects that have all of them, or failing that, any. */
export async function searchLoosely(
  db: Db,
  collectionId: number,
  search: Omit<Search, 'match'>,
): Promise<Match[]> {
  const matches = await searchObjects(db, collectionId, { ...search, match: 'all' });
  return matches.length > 0
    ? matches
    : searchObjects(db, collectionId, { ...search, match: 'any' });
}
