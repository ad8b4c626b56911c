import type { RE2JS } from 're2js';

export type CompilePattern = (source: string, ignoreCase?: boolean) => RE2JS;

/** Users' regular expressions run on RE2, in linear time. It has no lookaround or back-references. */
export async function patternCompiler(): Promise<CompilePattern> {
  const { RE2JS } = await import('re2js');
  return (source, ignoreCase = false) =>
    RE2JS.compile(RE2JS.translateRegExp(source), ignoreCase ? RE2JS.CASE_INSENSITIVE : 0);
}
