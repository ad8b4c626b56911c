import { z } from 'zod';
import { modelAccess } from '../../src/models/access.js';
import { metered } from '../../src/models/budget.js';
import { judge, type Rubric, type Verdict } from '../../src/models/judge.js';
import { keptVerdicts } from '../../src/models/kept-verdicts.js';
import { chooseModel } from '../../src/models/model-name.js';
import { sumUsage } from '../../src/models/usage.js';
import { forEachLimited } from '../../src/platform/concurrency.js';
import { invalid } from '../../src/platform/errors.js';
import type { JsonObject } from '../../src/platform/json.js';
import { asText } from '../../src/platform/text.js';
import { MAX_MEMBERS } from '../../src/platform/validation.js';
import { secretsOf } from '../../src/runs/secrets.js';
import { defineStep, textParam } from '../../src/tasks/step-type.js';

const PARALLEL_ITEMS = 4;

const range = z
  .tuple([z.number(), z.number()])
  .refine(([low, high]) => low < high, 'must go from the lower number to the higher');

/** `score_range` and `explanation_required` are older names that Jetty's templates still use. */
const params = z.object({
  instruction: textParam,
  item: z.unknown().optional(),
  items: z.array(z.unknown()).max(1000).optional(),
  judge_type: z.enum(['categorical', 'binary', 'scale']).default('categorical'),
  categories: z.array(z.string().min(1)).min(2).max(MAX_MEMBERS).default(['yes', 'no']),
  scale_range: range.optional(),
  score_range: range.optional(),
  model: z.string().nullish().describe("Defaults to the collection's DEFAULT_MODEL, or gpt-4o."),
  model_provider: z.string().optional(),
  system_prompt: textParam.optional(),
  temperature: z.number().min(0).max(2).default(0.3),
  max_tokens: z.int().positive().optional(),
  with_explanation: z.boolean().optional(),
  explanation_required: z.boolean().optional(),
  save_raw_response: z.boolean().default(true),
});

type Params = z.output<typeof params>;

export const simpleJudge = defineStep({
  name: 'simple_judge',
  description: 'Has a model put each item in a category, or score it on a scale.',
  category: 'ai',
  mode: 'slow',
  params,
  defaults: { timeoutSecs: 600, maxAttempts: 6 },
  outputs: {
    results: 'For each item: item, success, judgment, score, explanation and raw_result.',
    average_score: 'Of the items that got a score; null if none did.',
    model: 'The model that judged.',
    usage: 'prompt_tokens, completion_tokens and total_tokens.',
  },
  validate({ item, item_path, items, items_path }) {
    if ((item ?? item_path ?? items ?? items_path) != null) return;
    throw invalid('item_missing', 'give item or items.');
  },
  async run(inputs, { deps, run, step, signal }) {
    const { values, redact } = await secretsOf(deps, run);
    const access = modelAccess(deps, values);
    const model = chooseModel({ DEFAULT_MODEL: 'gpt-4o', ...access.env }, modelOf(inputs));
    const request = {
      ...{ model, signal, instruction: inputs.instruction, temperature: inputs.temperature },
      system: inputs.system_prompt,
      maxTokens: inputs.max_tokens,
      rubric: rubricOf(inputs),
      explain: inputs.with_explanation ?? inputs.explanation_required ?? true,
    };
    const items = inputs.items ?? [inputs.item];
    const verdicts: Verdict[] = [];
    const once = await keptVerdicts(deps.db, { run_id: run.id, step_key: step.key });
    await forEachLimited([...items.entries()], PARALLEL_ITEMS, async ([at, item]) => {
      const ask = (): Promise<Verdict> => judge(access, { ...request, item: asText(item) });
      verdicts[at] = await once(at, () => metered(deps, run, signal, ask).then(redact));
    });
    const scores = verdicts.map(({ value }) => value).filter((value) => typeof value === 'number');
    return {
      results: verdicts.map((verdict, at) => resultOf(inputs, items[at], verdict)),
      average_score: scores.length > 0 ? scores.reduce((a, b) => a + b) / scores.length : null,
      model,
      usage: sumUsage(verdicts.map(({ usage }) => usage)),
    };
  },
});

function modelOf({ model, model_provider }: Params): string | null | undefined {
  const named = /^(openai|anthropic|gemini|google|openrouter)$/.test(model_provider ?? '');
  const prefix = `${model_provider}/`;
  return model && named && !model.startsWith(prefix) ? prefix + model : model;
}

function rubricOf({ judge_type, categories, scale_range, score_range }: Params): Rubric {
  return judge_type === 'scale' ? { range: scale_range ?? score_range ?? [1, 5] } : { categories };
}

function resultOf(inputs: Params, item: unknown, { value, explanation, raw }: Verdict): JsonObject {
  return {
    item,
    success: value !== undefined,
    judgment: typeof value === 'string' ? value : null,
    score: typeof value === 'number' ? value : null,
    explanation,
    raw_result: inputs.save_raw_response ? raw : null,
  };
}
