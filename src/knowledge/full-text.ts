import { sql, type RawBuilder } from 'kysely';
import { sha256Hex } from '../platform/crypto.js';
import { isJsonObject, type JsonObject } from '../platform/json.js';
import { truncate } from '../platform/text.js';

/** Postgres refuses a text whose index passes 1 MB, which this many characters cannot reach. */
const MAX_INDEXED_CHARS = 100_000;

/** Postgres would take "acme/api" for one word, and would skip "<b>" as markup. */
export function searchable(text: string): string {
  return truncate(text, MAX_INDEXED_CHARS).replace(/[/<>]/g, ' ');
}

/** Every word, with "quoted phrases", `or` and `-not`. */
export function allWords(text: string): RawBuilder<unknown> {
  // A dash that negates nothing piles up in the parser, and enough of them overflow it.
  const query = searchable(text).replace(/-(?!"?[\p{L}\p{N}])/gu, ' ');
  return sql`websearch_to_tsquery('english', ${query})`;
}

export function anyWord(text: string): RawBuilder<unknown> {
  return sql`replace(plainto_tsquery('english', ${searchable(text)})::text, ' & ', ' | ')::tsquery`;
}

/** The strings and numbers in a JSON value, without its keys. */
export function wordsIn(value: unknown): string[] {
  if (typeof value === 'string' || typeof value === 'number') return [String(value)];
  const children = isJsonObject(value) || Array.isArray(value) ? Object.values(value) : [];
  return children.flatMap(wordsIn);
}

/** One for each property and its value: SQL cannot look inside a `json` column that holds NUL. */
export function propertyHashes(properties: JsonObject): string[] {
  return Object.entries(properties).map((entry) => sha256Hex(JSON.stringify(entry)).slice(0, 24));
}
