import { type Leaf, covers, declaredKeys, mapLeaves, parseFieldPath } from './field-path.js';
import { patternCompiler } from './pattern.js';
import type { FieldGuard, OutputSchema } from './schema.js';

export const REDACTED = '[REDACTED]';

/** Says where a guard matched, and never what it matched. */
export interface Violation {
  schema: string;
  kind: FieldGuard['kind'];
  field: string;
  action: FieldGuard['on_match'];
}

export type JudgeGuard = Extract<FieldGuard, { kind: 'LLMJudge' }>;

/** Whether the answer to the guard's question about the text is yes. */
export type AskJudge = (guard: JudgeGuard, text: string) => Promise<boolean>;

/** The parts of a text that a guard matched, as start and end. */
type Span = [number, number];

interface Guarded {
  output: unknown;
  violations: Violation[];
  /** What was redacted or rejected, to be masked elsewhere. It must never be stored. */
  hidden: string[];
}

/**
 * Every guard sees the reply as the model wrote it, so one guard's redaction cannot hide a
 * match from another.
 */
export async function applyGuards(
  schemas: readonly OutputSchema[],
  reply: unknown,
  askJudge: AskJudge,
): Promise<Guarded> {
  const declared = declaredKeys(schemas);
  const leaves: (Leaf & { redacted: Span[] })[] = [];
  mapLeaves(reply, declared, (leaf) => void leaves.push({ ...leaf, redacted: [] }));
  const violations: Violation[] = [];
  const hidden = new Set<string>();
  for (const { id, field_guards } of schemas) {
    for (const guard of field_guards) {
      const find = await finderOf(guard, askJudge);
      const paths = guard.fields.map(parseFieldPath);
      for (const leaf of leaves.filter((leaf) => paths.some((path) => covers(path, leaf)))) {
        const spans = await find(leaf.text);
        if (spans.length === 0) continue;
        const { kind, on_match: action } = guard;
        violations.push({ schema: id, kind, field: leaf.field, action });
        if (action === 'redact') leaf.redacted = leaf.redacted.concat(spans);
        if (action !== 'warn') for (const span of spans) hidden.add(leaf.text.slice(...span));
      }
    }
  }
  let at = 0;
  const output = mapLeaves(reply, declared, ({ text }) => {
    const spans = leaves[at++]?.redacted ?? [];
    return spans.length > 0 ? redact(text, spans) : undefined;
  });
  return { output, violations, hidden: [...hidden] };
}

/** A marker such as "CONFIDENTIAL" taints its whole field; a pattern says exactly what to hide. */
async function finderOf(
  guard: FieldGuard,
  askJudge: AskJudge,
): Promise<(text: string) => Span[] | Promise<Span[]>> {
  const whole = (text: string, matched: boolean): Span[] => (matched ? [[0, text.length]] : []);
  if (guard.kind === 'LLMJudge') {
    return async (text) => whole(text, text !== '' && (await askJudge(guard, text)));
  }
  if (guard.kind === 'ContainsString') {
    const fold = (text: string): string => (guard.case_sensitive ? text : text.toLowerCase());
    return (text) => whole(text, fold(text).includes(fold(guard.value)));
  }
  const pattern = (await patternCompiler())(guard.pattern, !guard.case_sensitive);
  return (text) => {
    const spans: Span[] = [];
    for (const matcher = pattern.matcher(text); matcher.find();) {
      if (matcher.end() > matcher.start() || !text) spans.push([matcher.start(), matcher.end()]);
    }
    return spans;
  };
}

function redact(text: string, spans: readonly Span[]): string {
  let result = '';
  let done = 0;
  for (const [start, end] of spans.toSorted(([a], [b]) => a - b)) {
    if (start >= done) result += text.slice(done, start) + REDACTED;
    done = Math.max(done, end);
  }
  return result + text.slice(done);
}
