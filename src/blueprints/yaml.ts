import * as YAML from 'yaml';
import { invalid, messageOf, type RondoError } from '../platform/errors.js';
import { isJsonObject, parseJson, type JsonObject } from '../platform/json.js';
import type { Budget } from './budget.js';
import { atLine, type FieldPath, type Place, type Problems } from './problems.js';
import type { BlueprintFile } from './schema.js';

/** One resource as it is written. */
export interface Written extends Place {
  fields: JsonObject;
}

type LineAt = (offset: number | undefined) => number;

// The library's own search for repeated keys takes time in the square of their number.
const PARSING = { merge: true, uniqueKeys: false, prettyErrors: false } as const;

/** What comes along with pasted text, and which the parser's own words would not point to. */
const PASTED: [RegExp, string][] = [
  [/^\s*```/, 'Remove the Markdown fence'],
  [/^\s*\/[/*]/, 'A comment starts with #'],
  [/(^ *|[:-])\u00a0/, 'Replace the no-break space in this line with a plain one'],
];

/** The readable form loses a few values, such as the key `<<`. Those are written as JSON. */
export function toYaml(value: JsonObject): string {
  const readable = YAML.stringify(value, { lineWidth: 0, aliasDuplicateObjects: false });
  return readsBackAs(readable, value) ? readable : `${JSON.stringify(value, null, 2)}\n`;
}

function readsBackAs(text: string, value: JsonObject): boolean {
  try {
    return JSON.stringify(YAML.parse(text, PARSING)) === JSON.stringify(value);
  } catch {
    return false;
  }
}

/** Reads YAML, and so JSON too: any number of documents, each one resource or a list of them. */
export function readYaml(file: BlueprintFile, budget: Budget, problems: Problems): Written[] {
  const lineCounter = new YAML.LineCounter();
  const text = file.content.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
  const lineAt: LineAt = (offset = 0) => lineCounter.linePos(offset).line || 1;
  // Parsed, a token takes hundreds of bytes. The lexer alone keeps nothing.
  const tokens = new YAML.Lexer().lex(text);
  while (!tokens.next().done) budget.spendTokens(1);
  return YAML.parseAllDocuments(text, { ...PARSING, lineCounter }).flatMap((document) => {
    const fault = faultIn(document, text);
    if (fault) {
      problems.add(atLine(file.path, lineAt(fault.offset)), refusal(fault.reason));
      return [];
    }
    const { contents } = document;
    if (!contents || (YAML.isScalar(contents) && contents.value === null)) return [];
    return (YAML.isSeq(contents) ? contents.items : [contents]).flatMap((node) => {
      const place = { file: file.path, lineOf: (path: FieldPath) => lineAt(offsetOf(node, path)) };
      return problems.attempt(place, () => ({
        ...place,
        fields: fieldsOf(document, node, budget),
      }));
    });
  });
}

/** The first thing that is not YAML, or that JSON would silently turn into something else. */
function faultIn(
  document: YAML.Document,
  text: string,
): { offset?: number; reason: string } | undefined {
  const [error] = [...document.errors, ...document.warnings];
  if (error) return { offset: error.pos[0], reason: explain(error, text) };
  let fault: ReturnType<typeof faultIn>;
  const stopAt = (node: unknown, reason: string): symbol => {
    fault = { offset: startOf(node), reason };
    return YAML.visit.BREAK;
  };
  YAML.visit(document, {
    Map(_, { items }) {
      const seen = new Set<string>();
      for (const { key } of items) {
        if (!YAML.isScalar(key)) return stopAt(key, 'Put a value that starts with {{ in quotes');
        if (typeof key.value === 'symbol') continue;
        const name = String(key.value);
        if (seen.has(name)) return stopAt(key, `The key "${name}" is given twice`);
        seen.add(name);
      }
    },
    Scalar(_, node) {
      const { value, source = '' } = node;
      if (typeof value !== 'number') return;
      const rounded = /^-?[1-9]\d*$/.test(source) && String(value) !== source;
      if (rounded || !Number.isFinite(value)) {
        return stopAt(node, 'JSON cannot hold this number; put it in quotes');
      }
    },
  });
  return fault;
}

function explain({ pos: [offset], message }: YAML.YAMLError, text: string): string {
  const [line = ''] = text.slice(text.lastIndexOf('\n', offset) + 1).split('\n', 1);
  return PASTED.find(([sign]) => sign.test(line))?.[1] ?? message;
}

function fieldsOf(document: YAML.Document, node: YAML.Node, budget: Budget): JsonObject {
  let json: string;
  try {
    json = JSON.stringify(node.toJS(document), (key, value: unknown) => {
      budget.spendChars(key.length + (typeof value === 'string' ? value.length : 1));
      return value;
    });
  } catch (error) {
    throw refusal(error instanceof TypeError ? 'An alias holds itself' : messageOf(error));
  }
  const fields = parseJson(json, 'The resource', budget);
  if (isJsonObject(fields)) return fields;
  throw refusal('A resource must be a mapping of fields, such as "name: report"');
}

function offsetOf(node: unknown, [field, ...rest]: FieldPath): number | undefined {
  if (field === undefined) return startOf(node);
  if (YAML.isSeq(node)) return offsetOf(node.items[Number(field)], rest) ?? startOf(node);
  // Errors name `system_prompt` where the file may say `systemPrompt`.
  const plain = (name: unknown): string => String(name).replaceAll('_', '').toLowerCase();
  const pair = YAML.isMap(node) && node.items.find(({ key }) => plain(key) === plain(field));
  if (!pair) return startOf(node);
  return (rest.length > 0 ? offsetOf(pair.value, rest) : undefined) ?? startOf(pair.key);
}

function startOf(node: unknown): number | undefined {
  return YAML.isNode(node) ? node.range?.[0] : undefined;
}

function refusal(reason: string): RondoError {
  return invalid('invalid_yaml', `${reason.replace(/\.$/, '')}.`);
}
