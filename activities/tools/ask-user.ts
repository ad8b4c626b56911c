import { z } from 'zod';
import { defineTool, Pause } from '../../src/agents/tool.js';
import { askQuestion, expireQuestion } from '../../src/questions/questions.js';
import type { Question } from '../../src/questions/tables.js';

const YEAR_SECS = 366 * 24 * 3600;

export const askUser = defineTool({
  name: 'ask_user',
  description: 'Asks a person a question and waits for the answer, which may take days.',
  parameters: z.object({
    question: z.string().min(1).max(10_000),
    options: z.array(z.string().max(500)).max(25).default([]).describe('Answers to suggest.'),
    timeout_secs: z
      .number()
      .positive()
      .max(YEAR_SECS)
      .optional()
      .describe('Go on after this long.'),
  }),
  writes: false,
  async run({ timeout_secs: timeoutSecs, ...asking }, { deps, run, key, workflowId }) {
    const input = { ...asking, id: idOf(key), timeoutSecs, workflowId };
    const asked = await askQuestion(deps, run, input);
    if (asked.status !== 'pending') return resultOf(asked);
    const { id: questionId, expires_at } = asked;
    const timeoutMs = expires_at && Math.max(1, expires_at.getTime() - deps.clock.now().getTime());
    return new Pause({ kind: 'answer', questionId, timeoutMs });
  },
  resume: async (_, { deps, run, key }) => resultOf(await expireQuestion(deps, run, idOf(key))),
});

function idOf(callKey: string): string {
  return `q_${callKey.slice(0, 24)}`;
}

function resultOf({ answer }: Question): string {
  return answer ?? 'The question timed out with no answer. Go on without one, or stop.';
}
