import { styleText } from 'node:util';
import { isJsonObject, type JsonObject } from '../../platform/json.js';
import { asText, truncate } from '../../platform/text.js';

/** A heading, and the field or the function that gives its cells. */
export type Columns<Row = JsonObject> = Record<string, keyof Row | ((row: Row) => unknown)>;

type Colour = 'green' | 'red' | 'yellow' | 'dim' | 'bold';

const MAX_CELL_LENGTH = 72;
const ISO_TIME = /^(\d{4}-\d\d-\d\d)T(\d\d:\d\d:\d\d)(\.\d+)?Z$/;
/** Control characters but tab and newline, and the marks that reorder text. */
const UNPRINTABLE = /[^\P{Cc}\t\n]|[\u202a-\u202e\u2066-\u2069]/gu;
const STATE_COLOURS: [RegExp, Colour][] = [
  [/^(completed|started|created?|approved|answered|verified|dispatched)$/, 'green'],
  [/^(failed|missed|rejected|delete)$/, 'red'],
  [/^(pending|paused|draft|skip(ped)?|cancelled|update)$/, 'yellow'],
];

/** Payloads and models write much of what is printed, and must not steer the terminal. */
export function printable(text: string): string {
  return text.replaceAll('\r\n', '\n').replace(UNPRINTABLE, '\ufffd');
}

export function paint(
  colour: Colour,
  text: string,
  stream: NodeJS.WriteStream = process.stdout,
): string {
  return stream.isTTY && stream.hasColors() ? styleText(colour, text) : text;
}

export function paintState(text: string, stream?: NodeJS.WriteStream): string {
  const colour = STATE_COLOURS.find(([states]) => states.test(text.trim()))?.[1];
  return colour ? paint(colour, text, stream) : text;
}

/** Results go to standard output, for people or as JSON. Notes go to standard error. */
export class Output {
  constructor(readonly json: boolean) {}

  /** Prints `reply` as JSON, or else what `forPeople` gives, which must be printable. */
  result(reply: unknown, forPeople: () => string): void {
    const text = this.json ? JSON.stringify(reply, null, 2) : forPeople();
    if (text !== '') console.log(text);
  }

  text(reply: unknown, text: string): void {
    this.result(reply, () => printable(text));
  }

  record(reply: JsonObject): void {
    this.result(reply, () => outline(reply));
  }

  table<Row>(rows: Row[], columns: Columns<Row>): void {
    if (rows.length === 0) this.note('Nothing to list.');
    this.result(rows, () => table(rows, columns));
  }

  note(text: string): void {
    if (!this.json) console.error(printable(text));
  }
}

export function table<Row>(rows: Row[], columns: Columns<Row>): string {
  if (rows.length === 0) return '';
  const headings = Object.keys(columns);
  const body = rows.map((row) =>
    Object.values(columns).map((column) =>
      typeof column === 'function' ? cell(column(row)) : cell(row[column]),
    ),
  );
  const widths = headings.map((heading, at) =>
    body.reduce((width, cells) => Math.max(width, cells[at]?.length ?? 0), heading.length),
  );
  const padded = (cells: string[]): string[] =>
    cells.map((text, at) => (at === cells.length - 1 ? text : text.padEnd(widths[at] ?? 0)));
  return [
    paint('dim', padded(headings).join('  ')),
    ...body.map((cells) =>
      padded(cells)
        .map((text) => paintState(text))
        .join('  '),
    ),
  ].join('\n');
}

/** Only prose and JSON are cut short: a name, an id or a URL has to be whole to be of use. */
function cell(value: unknown): string {
  const text = printable(scalar(value)).replace(/\s+/g, ' ').replace(ISO_TIME, '$1 $2Z');
  return /[ "]/.test(text) ? truncate(text, MAX_CELL_LENGTH) : text;
}

function scalar(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (Array.isArray(value) && !value.some(isNested)) return value.map(asText).join(', ') || '-';
  return asText(value) || '-';
}

function isNested(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

/** Blank text, and lists whose items would run into each other. */
function readsAmiss(value: unknown): boolean {
  if (Array.isArray(value)) return value.some((item) => /[\s,]/.test(asText(item)));
  return typeof value === 'string' && value.trim() === '';
}

/** A record as indented `name: value` lines, without its empty fields. */
export function outline(record: object, indent = ''): string {
  const isEmpty = (value: unknown): boolean =>
    value == null || value === '' || (isNested(value) && Object.keys(value).length === 0);
  const lines = Object.entries(record as JsonObject).flatMap(([name, value]) => {
    if (isEmpty(value) && indent === '') return [];
    const label = indent + paint('dim', `${printable(name)}:`);
    const nests = isJsonObject(value) || (Array.isArray(value) && value.some(isNested));
    if (nests && !isEmpty(value)) return [label, outline(value, `${indent}  `)];
    const text = printable(readsAmiss(value) ? JSON.stringify(value) : scalar(value)).trimEnd();
    return text.includes('\n') ? [label, text.replace(/^/gm, `${indent}  `)] : [`${label} ${text}`];
  });
  return lines.join('\n');
}
