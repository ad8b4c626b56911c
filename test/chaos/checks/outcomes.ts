import { groupBy } from '../records.js';
import { unfinishedWork } from '../settle.js';
import { outcomeOf, type Check } from './check.js';

export const runs: Check = function* ({ journal }, records) {
  for (const [ticket, owed] of journal.runs) {
    const found = records.runsByTicket(ticket);
    if (found.length !== 1) yield `${ticket} has ${found.length} runs.`;
    else if (owed.trajectoryId && owed.trajectoryId !== found[0].trajectory_id) {
      yield `${ticket} was accepted as ${owed.trajectoryId}, but ran as ${found[0].trajectory_id}.`;
    } else if (owed.shown && outcomeOf(owed.shown) !== outcomeOf(found[0])) {
      yield `${ticket} has changed since run-sync answered.`;
    }
  }

  const endings = groupBy(
    records.events.filter(({ type }) => type.startsWith('job.')),
    ({ payload }) => payload.trajectory_id,
  );
  for (const { trajectory_id: id, init_params, source, status, error } of records.runs) {
    const owed = journal.runs.get(init_params.ticket);
    const name = `The run ${id} (${init_params.ticket ?? source})`;
    if (!owed && source !== 'schedule' && source !== 'message') yield `${name} was never accepted.`;
    // The last pause cancels a fire that waits its turn.
    const wanted =
      error === 'Its routine was paused.' ? 'cancelled' : (owed?.status ?? 'completed');
    if (status !== wanted) yield `${name} is ${status}, not ${wanted}: ${error}`;
    const announced = endings(id).map(({ type }) => type);
    if (announced.join() !== (status === 'cancelled' ? '' : `job.${status}`)) {
      yield `${name} is ${status}, and was announced as [${announced}].`;
    }
  }
  return records.runs.length;
};

export const events: Check = function* ({ journal }, records) {
  const stored = groupBy(records.events, ({ payload }) => payload?.ticket);
  for (const [ticket, id] of journal.eventIds) {
    const ids = stored(ticket).map((event) => event.id);
    if (ids.join() !== id) {
      yield `${ticket} was accepted as ${id}, and is stored as [${ids}].`;
      continue;
    }
    const fired = stored(ticket)[0].fired.map((fire: any) => fire.trajectory_id);
    const ran = records.runsByTicket(ticket).map((run) => run.trajectory_id);
    if (fired.length !== 1 || fired.join() !== ran.join()) {
      yield `${ticket} fired [${fired}], and ran as [${ran}].`;
    }
  }
  return journal.eventIds.size;
};

/** The agent repeats what it is told, so each reply shows which messages its turn was given. */
export const messages: Check = function* ({ journal }, records) {
  const lines = groupBy(
    records.messages.flatMap((one) =>
      one.content.split(/\s+/).map((ticket: string) => ({ ...one, ticket })),
    ),
    ({ role, ticket }) => `${role} ${ticket}`,
  );
  for (const [ticket, id] of journal.messageIds) {
    const [sent, replies] = [lines(`user ${ticket}`), lines(`assistant ${ticket}`)];
    if (sent.length !== 1 || sent[0].id !== id) yield `${ticket} is stored ${sent.length} times.`;
    else if (sent[0].outcome !== 'answered') yield `${ticket} is ${sent[0].outcome}.`;
    else if (replies.length !== 1) yield `${ticket} has ${replies.length} replies.`;
    else if (replies[0].trajectory_id !== sent[0].trajectory_id) {
      yield `${ticket} was answered by a turn that had not taken it.`;
    }
  }
  return journal.messageIds.size;
};

export const finished: Check = async function* (world, records) {
  yield* await unfinishedWork(world);
  return records.runs.length;
};

/** An outage may bring a 503 or no answer, but never a 500, a refusal or a crash. */
export const service: Check = function* ({ client, cluster }) {
  yield* client.seen.badReplies;
  yield* cluster.crashes;
  return client.seen.requests;
};
