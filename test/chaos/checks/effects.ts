import type { Effect } from '../outside.js';
import { groupBy } from '../records.js';
import { SECRETS } from '../secrets.js';
import { HEARTBEAT_SECS } from '../world.js';
import { distinct, outcomeOf, type Check } from './check.js';

/** How long an attempt may take from finding its step unrecorded to reaching the service. */
const ATTEMPT_LEAD_MS = 5000;

/** A step may be tried again under its key until it is recorded, and never after that. */
export const steps: Check = function* ({ outside }, records) {
  const callsOf = groupBy(outside.effects, ({ ticket, step }) => `${ticket} ${step}`);
  let count = 0;
  for (const run of records.runs.filter((one) => ['calls', 'caller'].includes(one.task_name))) {
    for (const [name, step] of Object.entries<any>(run.steps)) {
      if (step.activity === 'sleep' || step.status !== 'completed') continue;
      const label = `${run.init_params.ticket} ${name}`;
      for (const fault of faultsOfStep(run, step, callsOf(label))) yield `${label} ${fault}.`;
      count++;
    }
  }
  return count;
};

function* faultsOfStep(run: any, step: any, calls: Effect[]) {
  const outputs = JSON.stringify(step.outputs);
  const kept = calls.find(({ receipt }) => outputs.includes(receipt));
  if (!kept) return yield 'records a reply that the service never gave';
  const keys = distinct(calls.map(({ key }) => key));
  if (keys > 1) yield `ran under ${keys} keys`;
  if (calls.some((call) => call.at > lastExcusableCall(step))) yield 'ran after it was recorded';
  if (calls.some(({ at }) => at < Date.parse(step.created))) yield 'ran before its record began';
  if (calls.some(({ after }) => after && after !== run.steps.enter.outputs.body.receipt)) {
    yield 'was given a result that is not the recorded one';
  }
  const credentials = `${SECRETS.environment} ${SECRETS.secretParam}`;
  if (step.activity === 'http' && kept.credentials !== credentials) yield 'lacked its secrets';
}

/** Only once a heartbeat has timed out can a second attempt be under way as the first records. */
function lastExcusableCall({ ended, duration_seconds }: any) {
  return Date.parse(ended) + (duration_seconds >= HEARTBEAT_SECS ? ATTEMPT_LEAD_MS : 0);
}

export const callbacks: Check = function* ({ journal, outside }, records) {
  const received = groupBy(outside.callbacks, ({ trajectory }) => trajectory.trajectory_id);
  const routines = journal.timed.filter((one) => one.hasCallback).map(({ name }) => name);
  const owed = records.runs.filter(
    (run) =>
      routines.includes(run.routine_name) || journal.runs.get(run.init_params.ticket)?.hasCallback,
  );
  for (const run of owed) {
    const all = received(run.trajectory_id);
    const name = `The callback of ${run.init_params.ticket}`;
    if (!all.some(({ wasTaken }) => wasTaken)) yield `${name} never arrived.`;
    if (!all.every(({ isSigned }) => isSigned)) yield `${name} had a bad signature.`;
    if (distinct(all.map(({ deliveryId }) => deliveryId)) > 1) yield `${name} had several ids.`;
    if (all.some(({ trajectory }) => outcomeOf(trajectory) !== outcomeOf(run))) {
      yield `${name} differs from the record.`;
    }
  }
  return owed.length;
};

export const approvals: Check = async function* ({ journal, outside }, records) {
  const { octokit } = outside.github;
  const query = { ...outside.repository.at, state: 'all' as const, per_page: 100 };
  const pulls = await octokit.paginate(octokit.pulls.list, query);
  const pullsOf = groupBy(pulls, ({ title }) => title);
  const recommendationsOf = groupBy(records.recommendations, ({ title }) => title);
  for (const [ticket, decision] of journal.decisions) {
    const [found, numbers] = [recommendationsOf(ticket), pullsOf(ticket).map((pr) => pr.number)];
    const [{ status, pr, decisions, error } = {}] = found;
    if (found.length !== 1) yield `${ticket} has ${found.length} recommendations.`;
    else if (status !== (decision === 'approve' ? 'created' : 'rejected')) {
      yield `${ticket} is ${status}: ${error}`;
    } else if (decisions.length !== 1) yield `${ticket} was decided ${decisions.length} times.`;
    else if (numbers.join() !== String(pr?.number ?? '')) {
      yield `${ticket} is ${status}, and has the pull requests [${numbers}].`;
    }
  }
  for (const { title } of pulls) {
    if (journal.decisions.get(title) !== 'approve') yield `Nobody approved ${title}.`;
  }
  return journal.decisions.size;
};
