export function percentile(values: number[], share: number) {
  const sorted = values.toSorted((a, b) => a - b);
  return sorted[Math.min(sorted.length - 1, Math.floor(sorted.length * share))] ?? NaN;
}

export const median = (values: number[]) => percentile(values, 0.5);

export function figure(value: number) {
  const digits =
    Math.abs(value) < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 };
  return value.toLocaleString('en-US', digits);
}

/** The median, and the least and the most. */
export function spread(values: number[]) {
  return `${figure(median(values))} (${figure(Math.min(...values))} to ${figure(Math.max(...values))})`;
}

export function table(title: string, header: string[], rows: (string | number)[][]) {
  const line = (cells: (string | number)[]) =>
    `| ${cells.map((cell) => (typeof cell === 'number' ? figure(cell) : cell)).join(' | ')} |`;
  console.log(
    [`\n### ${title}\n`, line(header), line(header.map(() => '---')), ...rows.map(line), ''].join(
      '\n',
    ),
  );
}

/** Reports a target; it fails nothing, since the figures depend on the machine. */
export function target(
  what: string,
  value: number,
  bound: { atLeast: number } | { atMost: number },
) {
  const [met, words] =
    'atLeast' in bound
      ? [value >= bound.atLeast, `at least ${bound.atLeast}`]
      : [value <= bound.atMost, `at most ${bound.atMost}`];
  console.log(`- ${what}: ${figure(value)} (target ${words}: ${met ? 'met' : 'MISSED'})`);
}
