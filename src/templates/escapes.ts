import { invalid } from '../platform/errors.js';
import { asText } from '../platform/text.js';
import type { Escape } from './template.js';

/** Lone surrogates, on which `encodeURIComponent` throws, become U+FFFD. */
function percentEncode(text: string): string {
  return encodeURIComponent(Buffer.from(text).toString());
}

/** A value at the very start is the base URL. Any later one cannot leave its place. */
export const inUrl: Escape = () => {
  let [first, inPath] = [true, true];
  return (value, before, path) => {
    const text = asText(value);
    const isBase = first && before === '';
    first = false;
    inPath &&= !/[?#]/.test(before);
    if (isBase) return text;
    if (inPath && /^\.\.?$/.test(text) && /^$|[/.]$/.test(before)) {
      throw invalid('unsafe_url', `${path.text} is "${text}", which would change the URL's path.`);
    }
    // A secret is the operator's own, and is often the whole tail of a webhook's path.
    return path.root === 'secrets'
      ? text.split('/').map(percentEncode).join('/')
      : percentEncode(text);
  };
};

export const inForm: Escape = () => (value) => percentEncode(asText(value));

/** Inside a JSON string a value is more of that string; outside one, it is a JSON value. */
export const inJson: Escape = () => {
  let quotes = 0;
  return (value, before) => {
    quotes += before.replace(/\\./gs, '').split('"').length - 1;
    return quotes % 2 === 1 ? JSON.stringify(asText(value)).slice(1, -1) : JSON.stringify(value);
  };
};

/** What a header cannot carry, such as a line break, is percent-encoded. */
export function headerSafe(text: string): string {
  return text.replace(/[^\t\x20-\x7e]+/g, percentEncode);
}
