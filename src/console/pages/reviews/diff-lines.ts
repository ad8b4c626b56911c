export interface DiffLine {
  kind: 'hunk' | 'added' | 'removed' | 'same';
  before?: number;
  after?: number;
  text: string;
}

/** The lines of one file's unified diff, numbered. */
export function linesOfPatch(patch: string): DiffLine[] {
  const lines: DiffLine[] = [];
  let [before, after] = [0, 0];
  for (const line of patch.split('\n')) {
    const hunk = /^@@ -(\d+)(?:,\d+)? \+(\d+)/.exec(line);
    const text = line.slice(1);
    if (hunk) [before, after] = [Number(hunk[1]), Number(hunk[2])];
    // Only before the first hunk is "--- a" a header; later it is a removed "-- a".
    else if (lines.length === 0) continue;
    if (hunk || line.startsWith('\\')) lines.push({ kind: 'hunk', text: line });
    else if (line.startsWith('+')) lines.push({ kind: 'added', after: after++, text });
    else if (line.startsWith('-')) lines.push({ kind: 'removed', before: before++, text });
    else if (line.startsWith(' '))
      lines.push({ kind: 'same', before: before++, after: after++, text });
  }
  return lines;
}

export function linesOfFile(content: string): DiffLine[] {
  return content
    .replace(/\n$/, '')
    .split('\n')
    .map((text, index) => ({ kind: 'same', after: index + 1, text }));
}
