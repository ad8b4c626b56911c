/** Discord counts characters. Counting UTF-16 units can only give a shorter part. */
export const MAX_MESSAGE_CHARS = 2000;

const FENCE = '```';
const CLOSING = `\n${FENCE}`;
const BREAKS = ['\n\n', '\n', ' '];

const graphemes = new Intl.Segmenter();

/**
 * Cuts text into messages that Discord accepts: at a paragraph, a line or a word where it can, and
 * never inside a character. A code block that is cut is closed, and opened again in the next part.
 */
export function splitMessage(text: string, maxChars = MAX_MESSAGE_CHARS): string[] {
  const parts: string[] = [];
  let opening = '';
  let rest = text;
  while (opening.length + rest.length > maxChars) {
    const at = cutPoint(rest, maxChars - opening.length - CLOSING.length);
    const part = opening + rest.slice(0, at);
    const language = openBlockOf(part);
    parts.push(language === undefined ? part : part.replace(/\n?$/, CLOSING));
    opening = language === undefined ? '' : `${FENCE}${language}\n`;
    rest = rest.slice(at);
  }
  return [...parts, opening + rest].filter((part) => part.trim() !== '');
}

function cutPoint(text: string, room: number): number {
  const head = text.slice(0, room);
  for (const mark of BREAKS) {
    const at = head.lastIndexOf(mark);
    if (at >= room / 2) return at + mark.length;
  }
  const cluster = graphemes.segment(text.slice(0, room + 2)).containing(room)?.index ?? 0;
  if (cluster >= room / 2) return cluster;
  return /[\uD800-\uDBFF]$/.test(head) ? room - 1 : room;
}

/** The language of the code block in which the text ends; undefined if it ends outside one. */
function openBlockOf(text: string): string | undefined {
  const pieces = text.split(FENCE);
  if (pieces.length % 2 === 1) return undefined;
  return /^[\w+#-]{1,20}(?=\n)/.exec(pieces.at(-1) ?? '')?.[0] ?? '';
}
