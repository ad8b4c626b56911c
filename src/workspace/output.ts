/** How much text one result may hold, since a model reads it. */
export const MAX_OUTPUT_CHARS = 30_000;

export function clip(text: string, maxChars = MAX_OUTPUT_CHARS): string {
  const kept = text.slice(0, maxChars).replace(/[\0\p{Surrogate}]/gu, '\ufffd');
  return text.length > maxChars ? `${kept}\n[${text.length - maxChars} more characters]` : kept;
}

/** The first of `lines` that fit in one result, and always at least one. */
export function linesThatFit(lines: string[]): string[] {
  let chars = 0;
  const firstLeftOut = lines.findIndex((line) => (chars += line.length + 1) > MAX_OUTPUT_CHARS);
  return firstLeftOut === -1 ? lines : lines.slice(0, Math.max(firstLeftOut, 1));
}
