import { useMemo, type ReactNode } from 'react';
import { formatNumber } from '../lib/format.js';
import { pretty } from '../lib/json.js';
import { CopyButton } from './button.js';

/** An output can be megabytes long, and drawing it all would freeze the page. */
const MAX_SHOWN_CHARS = 50_000;
const JSON_TOKEN = /("(?:[^"\\]|\\.)*"?:?|\b(?:true|false|null)\b|-?\d[\d.e+-]*)/;

interface Props {
  title?: string;
  text: string;
  isJson?: boolean;
}

export function Code({ title, text, isJson }: Props): ReactNode {
  const shown = text.slice(0, MAX_SHOWN_CHARS);
  const content = useMemo(() => (isJson ? highlight(shown) : shown), [shown, isJson]);
  return (
    <figure className="code">
      {title && <figcaption>{title}</figcaption>}
      <div>
        <pre tabIndex={0}>{content}</pre>
        <CopyButton text={text} label={title && `Copy ${title.toLowerCase()}`} />
      </div>
      {shown.length < text.length && (
        <small>
          {formatNumber(text.length - shown.length)} more characters are not shown. Copying takes
          them all.
        </small>
      )}
    </figure>
  );
}

export function Json({ title, value }: { title?: string; value: unknown }): ReactNode {
  const text = useMemo(() => pretty(value), [value]);
  return <Code title={title} text={text} isJson />;
}

function highlight(json: string): ReactNode[] {
  return json.split(JSON_TOKEN).map((piece, index) => {
    if (index % 2 === 0) return piece;
    const kind = !piece.startsWith('"') ? 'literal' : piece.endsWith('":') ? 'key' : 'string';
    return (
      <span key={index} className={`json-${kind}`}>
        {piece}
      </span>
    );
  });
}

/** Lays the text out if it happens to be JSON. */
export function TextOrJson({ title, text }: { title: string; text: string }): ReactNode {
  const value = useMemo((): unknown => {
    try {
      return JSON.parse(text);
    } catch {
      return undefined;
    }
  }, [text]);
  return value === undefined ? (
    <Code title={title} text={text} />
  ) : (
    <Json title={title} value={value} />
  );
}
