export interface Usage {
  prompt_tokens: number;
  completion_tokens: number;
  total_tokens: number;
}

export function usageOf(promptTokens = 0, completionTokens = 0): Usage {
  return {
    prompt_tokens: promptTokens,
    completion_tokens: completionTokens,
    total_tokens: promptTokens + completionTokens,
  };
}

export function sumUsage(usages: readonly Usage[]): Usage {
  return usageOf(
    usages.reduce((sum, usage) => sum + usage.prompt_tokens, 0),
    usages.reduce((sum, usage) => sum + usage.completion_tokens, 0),
  );
}
