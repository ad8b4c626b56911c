export type JsonObject = Record<string, unknown>;

export function pretty(value: unknown): string {
  return JSON.stringify(value, null, 2) ?? '';
}

/** For a field that is left blank when it has nothing. */
export function prettyOrBlank(value: object | null | undefined): string {
  return isEmpty(value) ? '' : pretty(value);
}

export function isEmpty(value: unknown): boolean {
  return value == null || (typeof value === 'object' && Object.keys(value).length === 0);
}

/** A blank field gives undefined. The error names the field. */
export function parseJsonField(label: string, text: string): unknown {
  if (text.trim() === '') return undefined;
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new Error(`${label} is not valid JSON: ${(cause as Error).message}`, { cause });
  }
}

export function splitList(text: string): string[] {
  return text.split(/[\s,]+/).filter(Boolean);
}
