import { asText } from '../platform/text.js';

/**
 * Fills in `${NAME}` once. A name that has no value stays as it was written. `between` may rewrite
 * the text around the placeholders.
 */
export function fillVariables(
  prompt: string,
  variables: Record<string, unknown>,
  between = (text: string): string => text,
): string {
  const valueOf = (name: string): string =>
    Object.hasOwn(variables, name) ? asText(variables[name]) : `\${${name}}`;
  return prompt
    .split(/\$\{([a-zA-Z_]\w*)\}/)
    .map((part, at) => (at % 2 === 0 ? between(part) : valueOf(part)))
    .join('');
}
