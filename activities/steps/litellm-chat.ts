import { z } from 'zod';
import { modelAccess } from '../../src/models/access.js';
import { metered } from '../../src/models/budget.js';
import { callModel } from '../../src/models/call-model.js';
import { chooseModel } from '../../src/models/model-name.js';
import { invalid } from '../../src/platform/errors.js';
import { jsonObject, MAX_MEMBERS } from '../../src/platform/validation.js';
import { defineStep, textParam } from '../../src/tasks/step-type.js';

const responseFormat = z.object({
  type: z.enum(['text', 'json_object', 'json_schema']),
  json_schema: z.object({ schema: jsonObject }).optional(),
});

const message = z.object({ role: z.enum(['system', 'user', 'assistant']), content: textParam });

export const litellmChat = defineStep({
  name: 'litellm_chat',
  description: 'Asks a model once, with no tools.',
  category: 'ai',
  mode: 'slow',
  params: z.object({
    model: z.string().nullish().describe("Defaults to the collection's DEFAULT_MODEL."),
    prompt: textParam.optional(),
    messages: z
      .array(message)
      .max(MAX_MEMBERS)
      .default([])
      .describe('Sent before the prompt, or in its place.'),
    system_prompt: textParam.optional(),
    temperature: z.number().min(0).max(2).optional(),
    max_tokens: z.int().positive().optional(),
    response_format: responseFormat.optional(),
  }),
  defaults: { timeoutSecs: 600, maxAttempts: 6 },
  outputs: {
    text: 'The reply.',
    content: 'The same as text.',
    model: 'The model that was asked.',
    finish_reason: 'Such as stop or length.',
    usage: 'prompt_tokens, completion_tokens and total_tokens.',
  },
  validate({ prompt, prompt_path, messages, messages_path }) {
    if ((prompt ?? prompt_path ?? messages ?? messages_path) != null) return;
    throw invalid('prompt_missing', 'give prompt or messages.');
  },
  async run({ prompt, messages, response_format: format, ...inputs }, context) {
    const { deps, run, signal } = context;
    const access = modelAccess(deps, await context.secrets());
    const model = chooseModel(access.env, inputs.model);
    const system = messages.filter(({ role }) => role === 'system').map(({ content }) => content);
    const said = messages.filter(({ role }) => role !== 'system');
    if (prompt) said.push({ role: 'user', content: prompt });
    if (said.length === 0) throw invalid('prompt_missing', 'The prompt is empty.');
    const { text, finishReason, usage } = await metered(deps, run, signal, () =>
      callModel(access, {
        model,
        system: [inputs.system_prompt, ...system].filter(Boolean).join('\n\n'),
        messages: said,
        temperature: inputs.temperature,
        maxTokens: inputs.max_tokens,
        json: format && format.type !== 'text' ? { schema: format.json_schema?.schema } : undefined,
        signal,
      }),
    );
    return { text, content: text, model, finish_reason: finishReason, usage };
  },
});
