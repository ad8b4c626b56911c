import { mapStrings } from '../platform/json.js';
import { asText } from '../platform/text.js';
import { parsePath, type Path } from './path.js';

export type Lookup = (path: Path) => unknown;

/**
 * Begins one string, and gives what writes each of its values in turn so that it stays text there.
 * `before` is the template's own text since the value before, or since its start.
 */
export type Escape = () => (value: unknown, before: string, path: Path) => string;

const plain: Escape = () => asText;

export interface RenderOptions {
  escape?: Escape | undefined;
  /** Paths that this refuses stay in the text as they were written. */
  accepts?: (path: Path) => boolean;
}

const PLACEHOLDER = /(\\?)\{\{([^{}]{1,1000})\}\}/g;

/** Braces around anything but a path are text, and so is `\{{ path }}`. */
function split(template: string, accepts?: (path: Path) => boolean): (string | Path)[] {
  const parts: (string | Path)[] = [];
  let done = 0;
  for (const match of template.matchAll(PLACEHOLDER)) {
    const [whole, backslash, inside = ''] = match;
    const path = parsePath(inside);
    if (!path || accepts?.(path) === false) continue;
    parts.push(template.slice(done, match.index), backslash ? whole.slice(1) : path);
    done = match.index + whole.length;
  }
  parts.push(template.slice(done));
  return parts.filter((part) => part !== '');
}

/** Every path in the strings of a JSON value. */
export function pathsIn(value: unknown): Path[] {
  const paths: Path[] = [];
  mapStrings(value, (text) => {
    for (const part of split(text)) if (typeof part !== 'string') paths.push(part);
  });
  return paths;
}

/**
 * Fills the strings of a JSON value, in one pass: what a lookup gives is never read as a template.
 * A string that is one placeholder and nothing else becomes the value itself, with its type.
 */
export function render(value: unknown, lookup: Lookup, options: RenderOptions = {}): unknown {
  const { escape = plain, accepts } = options;
  return mapStrings(value, (template) => {
    const parts = split(template, accepts);
    const [only] = parts;
    if (parts.length === 1 && typeof only === 'object') return lookup(only);
    const write = escape();
    let [text, before] = ['', ''];
    for (const part of parts) {
      text += typeof part === 'string' ? part : write(lookup(part), before, part);
      before = typeof part === 'string' ? before + part : '';
    }
    return text;
  });
}
