import { Script } from 'node:vm';
import { messageOf } from '../platform/errors.js';

export const SCRIPT_FILE = 'script.js';

/** The opening shares the code's first line, so an error's line is the line that the user wrote. */
export function asAsyncFunction(code: string): string {
  return `(async function () {${code}\n})`;
}

/** The line of `code` named first in a stack trace, as " at line N", or nothing. */
export function atLine(stack: string | undefined, code: string): string {
  const line = /script\.js:(\d+)/.exec(stack ?? '')?.[1];
  if (line === undefined) return '';
  // An unclosed bracket is noticed in the wrapper, one line past the end.
  return ` at line ${Math.min(Number(line), code.split('\n').length)}`;
}

/** Says what is wrong with a script's syntax, if anything. The code is parsed and never run. */
export function findSyntaxError(code: string): string | undefined {
  try {
    new Script(asAsyncFunction(code), { filename: SCRIPT_FILE });
    return undefined;
  } catch (error) {
    const stack = error instanceof Error ? error.stack : undefined;
    return `SyntaxError${atLine(stack, code)}: ${messageOf(error)}`;
  }
}
