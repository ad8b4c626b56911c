import type { ToolSet } from 'ai';
import { parseModelName } from './model-name.js';

/** Tools that Gemini runs itself, inside one call. */
export const NATIVE_TOOLS = ['google_search', 'url_context', 'code_execution'] as const;
export type NativeTool = (typeof NATIVE_TOOLS)[number];

/** The first row that matches decides. Newer models and aliases are taken to support all. */
const SUPPORT: [RegExp, readonly NativeTool[]][] = [
  [/^gemini-(1|pro$|2\.0-flash-lite)/, []],
  [/^gemini-.*-image/, ['google_search']],
  [/^gemini-2\.0/, ['google_search', 'code_execution']],
  [/^gemini-/, NATIVE_TOOLS],
];

/** Those of the wanted tools that the model has. The others are left out, which is no error. */
export function supportedNativeTools(model: string, wanted: readonly NativeTool[]): NativeTool[] {
  const { provider, id } = parseModelName(model);
  if (provider !== 'gemini') return [];
  const supported = SUPPORT.find(([pattern]) => pattern.test(id))?.[1] ?? [];
  return supported.filter((tool) => wanted.includes(tool));
}

/** Before Gemini 3, one request can hold native tools or function tools, but not both. */
export function mixesNativeAndFunctionTools(model: string): boolean {
  return !/^gemini-2[.-]/.test(parseModelName(model).id);
}

export async function nativeToolSet(names: readonly NativeTool[]): Promise<ToolSet> {
  if (names.length === 0) return {};
  const { tools } = (await import('@ai-sdk/google')).google;
  const all = {
    google_search: tools.googleSearch({}),
    url_context: tools.urlContext({}),
    code_execution: tools.codeExecution({}),
  };
  return Object.fromEntries(names.map((name) => [name, all[name]]));
}
