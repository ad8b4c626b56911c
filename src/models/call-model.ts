import type { AssistantModelMessage, JSONSchema7, ModelMessage, Output, ToolSet } from 'ai';
import { modelError } from './model-errors.js';
import { type ModelAccess, endpointOf } from './model-name.js';
import { type NativeTool, nativeToolSet, supportedNativeTools } from './native-tools.js';
import { languageModel } from './providers.js';
import { type Usage, usageOf } from './usage.js';

export type JsonSchema = Record<string, unknown>;

/** A tool as the model sees it. */
export interface ToolOffer {
  name: string;
  description: string;
  parameters: JsonSchema;
}

export interface ModelRequest {
  model: string;
  system?: string | undefined;
  messages: ModelMessage[];
  temperature?: number | undefined;
  maxTokens?: number | undefined;
  tools?: readonly ToolOffer[];
  nativeTools?: readonly NativeTool[];
  /** Turns on the provider's JSON mode. The caller still has to check the reply. */
  json?: { schema?: JsonSchema | undefined } | undefined;
  signal?: AbortSignal | undefined;
}

export interface RequestedCall {
  id: string;
  name: string;
  /** Unchecked, and the raw text when the model wrote something other than JSON. */
  arguments: unknown;
}

export interface ModelReply {
  text: string;
  toolCalls: RequestedCall[];
  /** The reply as it must be sent back, with the provider's reasoning and signatures. */
  message: AssistantModelMessage | undefined;
  finishReason: string;
  usage: Usage;
}

/** One request to a model. It runs no tool and never retries: both are the workflow's to do. */
export async function callModel(access: ModelAccess, request: ModelRequest): Promise<ModelReply> {
  const endpoint = endpointOf(access.env, request.model);
  const { generateText } = await import('ai');
  // Otherwise the SDK prints warnings between the server's JSON log lines.
  globalThis.AI_SDK_LOG_WARNINGS = false;
  try {
    const result = await generateText({
      model: await languageModel(endpoint, access.fetch),
      system: request.system || undefined,
      // Given as `messages`, a long transcript costs more to validate than to send, on every turn.
      prompt: '',
      prepareStep: () => ({ messages: request.messages }),
      temperature: request.temperature,
      maxOutputTokens: request.maxTokens,
      tools: await toolSet(request),
      output: request.json && (await jsonMode(request.json.schema)),
      providerOptions: { openai: { strictJsonSchema: false } },
      abortSignal: request.signal,
      maxRetries: 0,
    });
    const usage = usageOf(result.usage.inputTokens, result.usage.outputTokens);
    access.onUse?.({ model: request.model, usage });
    return {
      text: result.text,
      toolCalls: result.toolCalls
        .filter((call) => !call.providerExecuted)
        .map((call) => ({
          id: call.toolCallId,
          name: call.toolName,
          arguments: call.input as unknown,
        })),
      message: result.response.messages.find((message) => message.role === 'assistant'),
      finishReason: result.finishReason,
      usage,
    };
  } catch (error) {
    request.signal?.throwIfAborted();
    throw await modelError(endpoint, error);
  }
}

async function toolSet(request: ModelRequest): Promise<ToolSet> {
  const { jsonSchema } = await import('ai');
  const tools = await nativeToolSet(supportedNativeTools(request.model, request.nativeTools ?? []));
  for (const { name, description, parameters } of request.tools ?? []) {
    tools[name] = { description, inputSchema: jsonSchema(parameters as JSONSchema7) };
  }
  return tools;
}

/** The SDK's JSON outputs throw on a malformed reply, which would lose its text and its usage. */
async function jsonMode(schema: JsonSchema | undefined): Promise<Output.Output> {
  const { Output } = await import('ai');
  return { ...Output.text(), responseFormat: Promise.resolve({ type: 'json', schema }) };
}
