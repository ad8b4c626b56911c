import type { EmbeddingModel, LanguageModel } from 'ai';
import { invalid } from '../platform/errors.js';
import type { Endpoint } from './model-name.js';

interface Client {
  languageModel(id: string): LanguageModel;
  embeddingModel(id: string): EmbeddingModel;
}

/** OpenAI's own models need its client, which knows which of them take which parameters. */
const OPENAI_MODEL = /^(gpt-(?!oss)|chatgpt-|o\d|ft:|text-embedding-)/;

export async function languageModel(
  endpoint: Endpoint,
  fetch: typeof globalThis.fetch,
): Promise<LanguageModel> {
  return (await clientOf(endpoint, fetch)).languageModel(endpoint.id);
}

export async function embeddingModel(
  endpoint: Endpoint,
  fetch: typeof globalThis.fetch,
): Promise<EmbeddingModel> {
  if (endpoint.provider === 'anthropic') {
    throw invalid('model_unsupported', 'Anthropic has no embedding models.');
  }
  return (await clientOf(endpoint, fetch)).embeddingModel(endpoint.id);
}

async function clientOf(endpoint: Endpoint, fetch: typeof globalThis.fetch): Promise<Client> {
  // The key and the URL are always strings: left undefined, the SDK reads the server's own.
  const options = { apiKey: endpoint.apiKey, baseURL: endpoint.baseUrl, fetch };
  if (endpoint.provider === 'anthropic') {
    return (await import('@ai-sdk/anthropic')).createAnthropic(options);
  }
  if (endpoint.provider === 'gemini') {
    return (await import('@ai-sdk/google')).createGoogleGenerativeAI(options);
  }
  if (endpoint.provider === 'openai' && OPENAI_MODEL.test(endpoint.id)) {
    const openai = (await import('@ai-sdk/openai')).createOpenAI(options);
    return { languageModel: (id) => openai.chat(id), embeddingModel: (id) => openai.embedding(id) };
  }
  const { createOpenAICompatible } = await import('@ai-sdk/openai-compatible');
  return createOpenAICompatible({ ...options, name: 'openai', supportsStructuredOutputs: true });
}
