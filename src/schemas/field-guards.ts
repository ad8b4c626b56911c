import { type Leaf, covers, mapLeaves, parseFieldPath } from './field-path.js';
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

/**
 * Every guard sees the reply as the model wrote it, so one guard's redaction cannot hide a
 * match from another.
 */
export async function applyGuards(
  schemas: readonly OutputSchema[],
  reply: unknown,
  askJudge: AskJudge,
): Promise<{ output: unknown; violations: Violation[] }> {
  const leaves: Leaf[] = [];
  mapLeaves(reply, (leaf) => void leaves.push(leaf));
  const violations: Violation[] = [];
  const hidden = new Map<string, Span[]>();
  for (const { id, field_guards } of schemas) {
    for (const guard of field_guards) {
      const find = await finderOf(guard, askJudge);
      const paths = guard.fields.map(parseFieldPath);
      for (const leaf of leaves.filter((leaf) => paths.some((path) => covers(path, leaf)))) {
        const spans = await find(leaf.text);
        if (spans.length === 0) continue;
        const { kind, on_match: action } = guard;
        violations.push({ schema: id, kind, field: leaf.field, action });
        if (action === 'redact') hidden.set(leaf.field, spans.concat(hidden.get(leaf.field) ?? []));
      }
    }
  }
  const output = mapLeaves(reply, ({ field, text }) => {
    const spans = hidden.get(field);
    return spans && redact(text, spans);
  });
  return { output, violations };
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
