import type { History } from '../agents/schema.js';
import type { Deps } from '../deps.js';
import type { Tx } from '../platform/database.js';
import { asText } from '../platform/text.js';
import type { Run } from '../runs/tables.js';
import { BYTES_PER_TOKEN, bytesOf, contextTokensOf, isTooLongForModel } from './context.js';
import { addReply, promptOf } from './messages.js';
import type { Message } from './tables.js';
import { setTurn, type Place } from './threads.js';
import { lockTurn, type TurnPlace } from './turn-place.js';
import { wakeInbox } from './wake.js';

/** Settles a turn's messages in the commit that ends its run, so each is answered exactly once. */
export async function endTurn(deps: Deps, tx: Tx, run: Run): Promise<void> {
  const place = run.source === 'message' ? await lockTurn(deps, tx, run.id) : undefined;
  if (!place) return;
  if (run.status === 'completed') await answer(place, run);
  else if (run.status === 'cancelled' && place.thread.is_interrupted) {
    await requeue(place, run, { was_interrupted: true });
  } else if (await shrinkToFit(deps, place, run)) await requeue(place, run, {});
  else await giveUp(place, run);
  await setTurn(place, null);
  await wakeInbox(tx, place.agent);
}

async function answer(place: Place, run: Run): Promise<void> {
  const { tx } = place;
  const step = tx.selectFrom('run_steps').select('outputs').where('run_id', '=', run.id);
  const content = asText((await step.executeTakeFirst())?.outputs.text);
  await markRead(place, run, { outcome: 'answered', error: null });
  await reply(place, run, { content, error: null });
  await tx
    .updateTable('messages')
    .set({ turn_seq: run.seq })
    .where('turn_id', '=', run.id)
    .execute();
}

/** The messages stay out of the history, where they might fail every later turn too. */
async function giveUp(place: Place, run: Run): Promise<void> {
  const outcome = run.status === 'cancelled' ? 'cancelled' : 'failed';
  const error = run.error ?? `The run ${outcome}.`;
  await markRead(place, run, { outcome, error });
  await reply(place, run, { content: `I could not answer. ${error}`, error });
}

async function requeue(place: Place, run: Run, mark: { was_interrupted?: true }): Promise<void> {
  await place.tx
    .updateTable('messages')
    .set({ ...mark, status: 'pending', delivered_at: null, turn_id: null })
    .where((where) => where.and({ turn_id: run.id, role: 'user' }))
    .where('question_id', 'is', null)
    .execute();
  // Answers belong to the turn that asked.
  await markRead(place, run, { outcome: 'cancelled', error: run.error });
}

/**
 * Halves the budget if the model refused the turn as too long and there is something to leave out.
 * Only before the model's first reply, so that no tool is called twice.
 */
async function shrinkToFit({ config }: Deps, place: TurnPlace, run: Run): Promise<boolean> {
  const { tx, agent, inbox, now } = place;
  if (!isTooLongForModel(run.error ?? '') || (await hasReplied(tx, run))) return false;
  const { history, message } = run.init_params as { history: History; message: string };
  const taken = tx.selectFrom('messages').select('id').where('turn_id', '=', run.id).limit(2);
  if (history.length === 0 && (await taken.execute()).length < 2) return false;
  const sentTokens = bytesOf([...history, { content: message }]) / BYTES_PER_TOKEN;
  const fitted_tokens = Math.floor(Math.min(sentTokens, contextTokensOf(config, agent, inbox)) / 2);
  await tx
    .updateTable('inboxes')
    .set({ fitted_tokens, fitted_at: now })
    .where('agent_id', '=', agent.id)
    .execute();
  return true;
}

async function hasReplied(tx: Tx, run: Run): Promise<boolean> {
  const reply = await tx
    .selectFrom('turns')
    .innerJoin('conversations', 'key', 'conversation_key')
    .select('turn')
    .where('run_id', '=', run.id)
    .limit(1)
    .executeTakeFirst();
  return reply !== undefined;
}

async function markRead(
  { tx, now }: Place,
  run: Run,
  ending: Pick<Message, 'outcome' | 'error'>,
): Promise<void> {
  await tx
    .updateTable('messages')
    .set({ ...ending, status: 'read', read_at: now })
    .where((where) => where.and({ turn_id: run.id, role: 'user' }))
    .execute();
}

async function reply(
  place: Place,
  run: Run,
  said: Pick<Message, 'content' | 'error'>,
): Promise<void> {
  const reply_to_id = await promptOf(place.tx, run.id);
  await addReply(place, { ...said, reply_to_id, turn_id: run.id, lineage: run.lineage });
}
