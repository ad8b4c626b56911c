import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { InvalidArgumentError } from 'commander';
import { messageOf } from '../../platform/errors.js';
import { isJsonObject, type JsonObject } from '../../platform/json.js';
import { decodeText } from '../../platform/text.js';

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
};

export function unreadable(file: string): (error: NodeJS.ErrnoException) => never {
  return (error) => {
    const reason = FILE_PROBLEMS[error.code ?? ''] ?? error.message;
    throw new Error(`Cannot read ${file}: ${reason}.`, { cause: error });
  };
}

/** `-` is standard input. */
export function readBytes(file: string): Promise<Buffer> {
  return file === '-' ? buffer(process.stdin) : readFile(file).catch(unreadable(file));
}

/** The same text whichever encoding and line ends the file was saved with. */
export async function readText(file: string): Promise<string> {
  const text = decodeText(await readBytes(file), file === '-' ? 'Standard input' : file);
  return text.replace(/\r\n?/g, '\n');
}

/** An object from a YAML or JSON file; with no file, an empty one. */
export async function readObject(file: string | undefined): Promise<JsonObject> {
  if (file === undefined) return {};
  const [text, { parse }] = await Promise.all([readText(file), import('yaml')]);
  let value: unknown;
  try {
    value = parse(text, { merge: true, logLevel: 'error' });
  } catch (error) {
    const [reason = ''] = messageOf(error).split('\n');
    throw new Error(`${file}: ${reason.replace(/:$/, '')}.`, { cause: error });
  }
  if (isJsonObject(value)) return value;
  throw new Error(`${file} must hold one YAML or JSON object.`);
}

export function number(text: string): number {
  if (/^-?\d+(\.\d+)?$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a number.');
}

export function boolean(text: string): boolean {
  if (text === 'true' || text === 'false') return text === 'true';
  throw new InvalidArgumentError('It must be true or false.');
}

export function list(text: string): string[] {
  return text.split(',').flatMap((item) => item.trim() || []);
}

export function json(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InvalidArgumentError(`${text} is not JSON; a string needs double quotes.`);
  }
}

const UNIT_SECS = { s: 1, m: 60, h: 3600, d: 86_400 };

/** Seconds, from `90`, `90s`, `15m`, `2h` or `7d`. */
export function duration(text: string): number {
  const [, amount, unit] = /^(\d+)([smhd])?$/.exec(text) ?? [];
  if (amount) return Number(amount) * UNIT_SECS[(unit ?? 's') as keyof typeof UNIT_SECS];
  throw new InvalidArgumentError('It must be a duration such as 90s, 15m, 2h or 7d.');
}

/** `now`, or a duration ago, or a date at midnight UTC. The server checks all else as ISO 8601. */
export function moment(text: string): string {
  if (text === 'now') return new Date().toISOString();
  if (/^\d{1,5}[smhd]$/.test(text))
    return new Date(Date.now() - duration(text) * 1000).toISOString();
  return /^\d{4}-\d\d-\d\d$/.test(text) ? `${text}T00:00:00Z` : text;
}

/** Collects a repeated `name=text`. */
export function textPairs(text: string, earlier?: unknown): JsonObject {
  const at = text.indexOf('=');
  if (at < 1) throw new InvalidArgumentError('It must be name=value.');
  return { ...(earlier as JsonObject), [text.slice(0, at)]: text.slice(at + 1) };
}

/** Collects a repeated `name=text` or `name:=JSON`, so that no value's type is guessed. */
export function pairs(text: string, earlier?: unknown): JsonObject {
  const [, name, value = ''] = /^([^=]+):=(.*)$/s.exec(text) ?? [];
  return name ? { ...(earlier as JsonObject), [name]: json(value) } : textPairs(text, earlier);
}

/** Collects a repeated option. */
export function repeated(text: string, earlier?: unknown): string[] {
  return [...((earlier as string[] | undefined) ?? []), text];
}
