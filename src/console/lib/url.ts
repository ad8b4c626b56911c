export type QueryValues = Record<string, string | number | null | undefined>;

/** A template tag that keeps each value one segment, whatever characters it has. */
export function path(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  return String.raw({ raw: parts }, ...values.map(encodeURIComponent));
}

/** Leaves out the values that are empty. */
export function withQuery(base: string, values: QueryValues): string {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(values)) {
    if (value != null && value !== '') query.set(name, String(value));
  }
  return query.size > 0 ? `${base}?${query}` : base;
}

/** The values of a pattern's `:name` segments, or null if the path has another shape. */
export function matchPath(pattern: string, pathname: string): string[] | null {
  const [wanted, given] = [segmentsOf(pattern), segmentsOf(pathname)];
  const isValue = (index: number): boolean => wanted[index]?.startsWith(':') ?? false;
  if (wanted.length !== given.length) return null;
  if (!given.every((segment, index) => isValue(index) || segment === wanted[index])) return null;
  return given.filter((_, index) => isValue(index));
}

export function segmentsOf(pathname: string): string[] {
  return pathname.split('/').filter(Boolean).map(decodeSegment);
}

function decodeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}
