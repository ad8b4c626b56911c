import { invalid } from './errors.js';

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark. `what` names it in the error. */
export function decodeText(bytes: Uint8Array, what: string): string {
  const encoding = detectEncoding(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const message = `${what} is not valid ${encoding.toUpperCase()} text; save it as UTF-8.`;
    throw invalid('invalid_encoding', message);
  }
}

function detectEncoding(bytes: Uint8Array): string {
  const [a, b, c, d] = bytes;
  if (a === 0xff && b === 0xfe) return 'utf-16le';
  if (a === 0xfe && b === 0xff) return 'utf-16be';
  // With no mark, UTF-16 shows by the zero half of its first two characters.
  if (bytes.length % 2 === 0 && a && b === 0 && c && d === 0) return 'utf-16le';
  if (bytes.length % 2 === 0 && a === 0 && b && c === 0 && d) return 'utf-16be';
  return 'utf-8';
}

export function truncate(text: string, maxLength: number): string {
  if (text.length <= maxLength) return text;
  return `${text.slice(0, maxLength - 1).replace(/[\uD800-\uDBFF]$/, '')}…`;
}

/** A value as it reads inside a string: text as it is, null as nothing, the rest as JSON. */
export function asText(value: unknown): string {
  if (value == null) return '';
  return typeof value === 'string' ? value : JSON.stringify(value);
}

export function occurrences(whole: string | Buffer, part: string): number {
  let count = 0;
  for (let at = whole.indexOf(part); at !== -1; at = whole.indexOf(part, at + part.length)) count++;
  return count;
}
