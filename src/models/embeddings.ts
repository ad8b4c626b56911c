import { modelError } from './model-errors.js';
import { type Environment, type ModelAccess, endpointOf } from './model-name.js';
import { embeddingModel } from './providers.js';
import { type Usage, usageOf } from './usage.js';

export interface Embeddings {
  /** One for each text, in order. Vectors of different models cannot be compared. */
  vectors: number[][];
  usage: Usage;
}

/** The embedding model that the collection names, if any. */
export function embeddingModelOf(env: Environment): string | undefined {
  return env.EMBEDDING_MODEL || undefined;
}

export async function embedTexts(
  access: ModelAccess,
  model: string,
  texts: string[],
  signal?: AbortSignal,
): Promise<Embeddings> {
  const endpoint = endpointOf(access.env, model);
  const { embedMany } = await import('ai');
  try {
    const { embeddings, usage } = await embedMany({
      model: await embeddingModel(endpoint, access.fetch),
      values: texts,
      abortSignal: signal,
      maxParallelCalls: 4,
      maxRetries: 0,
    });
    const used = usageOf(usage.tokens || 0);
    access.onUse?.({ model, usage: used });
    return { vectors: embeddings, usage: used };
  } catch (error) {
    signal?.throwIfAborted();
    throw await modelError(endpoint, error);
  }
}
