import { assertWithinBudget } from '../../models/budget.js';
import { judge } from '../../models/judge.js';
import { usageOf, type Usage } from '../../models/usage.js';
import { settleStep } from '../../pipeline/step-records.js';
import { serialiseOutputs } from '../../pipeline/step.js';
import { sha256Hex } from '../../platform/crypto.js';
import { invalid } from '../../platform/errors.js';
import { appendLogs } from '../../runs/logs.js';
import { applyGuards, type AskJudge, type Violation } from '../../schemas/field-guards.js';
import { fitReply } from '../../schemas/structured-reply.js';
import { agentSettings } from '../settings.js';
import type { Conversation, Setup, Turn } from '../tables.js';
import type { OpenAgent } from './attempt.js';
import {
  eraseUnguardedText,
  findConversation,
  maskToolCalls,
  spend,
  updateTurn,
} from './records.js';

const MAX_LOGGED_VIOLATIONS = 100;
/** Masking a shorter match in the tool calls would garble text that merely holds it. */
const MIN_MASKED_CHARS = 4;

interface Answer {
  text: string;
  output: unknown;
  schema: string | null;
  violations: Violation[];
}

/** Checks a reply that calls no tool. True when it ends the step; false for another try. */
export async function conclude(
  agent: OpenAgent,
  { setup, guarded }: Conversation,
  turn: Turn,
): Promise<boolean> {
  if (turn.verdict !== null) return turn.verdict === 'accepted';
  const { text, finish_reason } = turn;
  if (!text && ['length', 'content-filter', 'error'].includes(finish_reason)) {
    throw invalid('empty_reply', `The model gave no reply; it stopped with "${finish_reason}".`);
  }
  if (setup.schemas.length === 0) {
    await finish(agent, turn, { text, output: text, schema: null, violations: [] });
    return true;
  }
  const fit = await fitReply(setup.schemas, text, { guarded });
  if (!fit.fits) {
    await sendBack(agent, turn, fit.problems.join('; '));
    return false;
  }
  const askJudge = judgeFor(agent, setup, turn);
  const { hidden, ...passed } = await applyGuards(fit.schemas, fit.value, askJudge);
  const schema = fit.schemas[0]?.id ?? null;
  await finish(agent, turn, { text: JSON.stringify(passed.output), schema, ...passed }, hidden);
  return true;
}

async function sendBack({ deps }: OpenAgent, turn: Turn, problems: string): Promise<void> {
  const malformed = await deps.db
    .selectFrom('turns')
    .select('turn')
    .where((where) => where.and({ conversation_key: turn.conversation_key, verdict: 'malformed' }))
    .execute();
  const tries = malformed.length + 1;
  if (tries > agentSettings(deps.config).outputRetries) {
    const cut = turn.finish_reason === 'length' ? ' It was cut off at model.max_tokens.' : '';
    const message = `The reply did not fit the output schema in ${tries} tries: ${problems}.${cut}`;
    throw invalid('malformed_output', message);
  }
  const feedback = `That reply does not fit the schema: ${problems}. Reply again, with JSON alone.`;
  await updateTurn(deps.db, turn, { verdict: 'malformed', feedback });
}

function judgeFor(agent: OpenAgent, setup: Setup, turn: Turn): AskJudge {
  const { deps, run, access, signal } = agent;
  const judgments = { ...turn.judgments };
  return async ({ prompt, model = setup.model }, item) => {
    const key = sha256Hex(JSON.stringify([model, prompt, item]));
    if (judgments[key] !== undefined) return judgments[key];
    await assertWithinBudget(deps.db, run, { spareTokens: 1 });
    const rubric = { categories: ['yes', 'no'] };
    const request = { model, instruction: prompt, item, rubric, explain: false, signal };
    const { value, usage } = await judge(access, request);
    // Only a clear "no" lets the text through.
    judgments[key] = value !== 'no';
    await deps.transact(async (tx) => {
      await spend(tx, agent, usage);
      await updateTurn(tx, turn, { judgments: JSON.stringify(judgments) });
    });
    await assertWithinBudget(deps.db, run);
    return judgments[key];
  };
}

/** One commit holds the verdict, the step's outputs and the erasure of the unguarded text. */
async function finish(
  agent: OpenAgent,
  turn: Turn,
  answer: Answer,
  hidden: string[] = [],
): Promise<void> {
  const { deps, run, open } = agent;
  const { violations } = answer;
  const rejection = violations.find(({ action }) => action === 'reject');
  const error = rejection ? `The reply was rejected. ${describe(rejection)}` : null;
  const shown = rejection ? { violations } : answer;
  const outputs = serialiseOutputs(deps, { ...shown, usage: await usageOfStep(agent) });
  await deps.transact(async (tx) => {
    const at = deps.clock.now();
    const ending = {
      status: rejection ? 'failed' : 'completed',
      outputs,
      error,
      ended_at: at,
    } as const;
    if (!(await settleStep(tx, { ...open.step, runId: run.id }, ending))) return;
    const verdict = rejection ? 'rejected' : 'accepted';
    await updateTurn(tx, turn, {
      verdict,
      text: answer.text,
      violations: JSON.stringify(violations),
    });
    await eraseUnguardedText(tx, run.id);
    await maskToolCalls(
      tx,
      open.step.key,
      hidden.filter((text) => text.length >= MIN_MASKED_CHARS),
    );
    const line = { at, level: 'warn' as const, step: open.step.name };
    const logged = violations.slice(0, MAX_LOGGED_VIOLATIONS);
    await appendLogs(
      tx,
      run.id,
      logged.map((one) => ({ ...line, message: describe(one) })),
    );
  });
  if (error) throw invalid('output_rejected', error);
}

async function usageOfStep({ deps, open }: OpenAgent): Promise<Usage> {
  const conversation = await findConversation(deps.db, open.step.key);
  return usageOf(conversation?.prompt_tokens, conversation?.completion_tokens);
}

function describe({ kind, schema, field, action }: Violation): string {
  return `The ${kind} guard of the schema "${schema}" matched the field "${field}" (${action}).`;
}
