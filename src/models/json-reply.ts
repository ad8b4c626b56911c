import { nestsDeeperThan } from '../platform/json.js';

const FENCE = '```';
/** Keeps the checks that recurse over a reply within the stack. */
const MAX_DEPTH = 100;

/** The JSON in a reply, which models like to wrap in a code fence or a sentence. */
export function parseJsonReply(text: string): { value: unknown } | undefined {
  const fenced = between(text, FENCE, FENCE)?.slice(FENCE.length, -FENCE.length);
  for (const candidate of [text, fenced?.replace(/^json/i, ''), between(text, '{', '}')]) {
    if (candidate === undefined || nestsDeeperThan(candidate, MAX_DEPTH)) continue;
    try {
      return { value: JSON.parse(candidate) as unknown };
    } catch {
      // The parser's message quotes the reply, which field guards have not seen yet.
    }
  }
  return undefined;
}

function between(text: string, open: string, close: string): string | undefined {
  const [start, end] = [text.indexOf(open), text.lastIndexOf(close)];
  return start >= 0 && end > start ? text.slice(start, end + close.length) : undefined;
}
