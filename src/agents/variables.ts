/** Fills in `${NAME}` once. A name that has no value stays as it was written. */
export function fillVariables(prompt: string, variables: Record<string, unknown>): string {
  return prompt.replace(/\$\{([a-zA-Z_]\w*)\}/g, (placeholder, name: string) => {
    const value = Object.hasOwn(variables, name) ? variables[name] : undefined;
    return value === undefined ? placeholder : asText(value);
  });
}

export function asText(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value ?? null);
}
