import { randomUUID } from 'node:crypto';
import { sql } from 'kysely';
import { sha256Hex } from '../platform/crypto.js';
import type { Tx } from '../platform/database.js';
import { enqueueWorkflow } from '../platform/outbox.js';
import type { Platform } from '../platform/platform.js';
import { truncate } from '../platform/text.js';
import { parseInput } from '../platform/validation.js';
import { secretsOf } from '../runs/secrets.js';
import type { EndedRun, Run } from '../runs/tables.js';
import { announce } from './announce.js';
import { findProposal, proposalSchema, type Proposal } from './proposal.js';
import { lowerCollectionName } from './store.js';
import type { Recommendation } from './tables.js';
import { workflowOf } from './workflow.js';

/** Shared by a run's end and its callback, which is why the two give one recommendation. */
export const OUTPUTS_KEY = 'outputs';
/** Outputs that hold a recommendation have one of these in their JSON. */
const TELLING_KEYS = ['"pr_files"', '"recommendations"'];

type Origin = Pick<
  Recommendation,
  'collection_name' | 'task_name' | 'trajectory_id' | 'key' | 'source' | 'lineage'
>;

/**
 * Makes a pending recommendation for a run that is still going, from input in the shape of
 * `proposalSchema`. The same `key` in the same run gives the same recommendation.
 */
export async function proposePullRequest(
  platform: Platform,
  run: Run,
  key: string,
  input: unknown,
): Promise<Recommendation> {
  const { redact } = await secretsOf(platform, run);
  const proposal = parseInput(proposalSchema, redact(input));
  const origin = originOf(run, 'tool', sha256Hex(key));
  return platform.transact((tx) => recommend(platform, tx, origin, proposal));
}

export async function recommendAfterRun(platform: Platform, tx: Tx, run: EndedRun): Promise<void> {
  if (run.status !== 'completed') return;
  // Every run passes here and few recommend, so outputs that cannot are not read.
  if (run.stepRows?.every(({ outputs }) => TELLING_KEYS.every((key) => !outputs.includes(key))))
    return;
  const steps = await tx
    .selectFrom('run_steps')
    .select(['name', 'status', 'outputs'])
    .where('run_id', '=', run.id)
    .where(sql<boolean>`outputs::text like any (${TELLING_KEYS.map((key) => `%${key}%`)})`)
    .orderBy('position')
    .execute();
  const finding = findProposal(steps.map((step) => [step.name, step]));
  if (!finding) return;
  const origin = originOf(run, 'run', OUTPUTS_KEY);
  if ('proposal' in finding) {
    await recommend(platform, tx, origin, finding.proposal);
    return;
  }
  // Stored as failed, without its files, so that a reviewer learns why nothing came.
  const empty = { title: `Refused changes from step ${finding.step}`, body: '', files: [] };
  const error = truncate(`The recommendation is not valid: ${finding.problem}.`, 2000);
  await recommend(platform, tx, origin, empty, error);
}

function originOf(run: Run, source: Origin['source'], key: string): Origin {
  const { id, collection_name, task_name, lineage } = run;
  return { collection_name, task_name, trajectory_id: id, key, source, lineage };
}

/** Stores a recommendation and starts its wait, or gives the one that its origin already has. */
export async function recommend(
  { clock, config }: Platform,
  tx: Tx,
  origin: Origin,
  { files, ...details }: Proposal,
  error?: string,
): Promise<Recommendation> {
  const now = clock.now();
  const created = await tx
    .insertInto('recommendations')
    .values({
      ...origin,
      ...details,
      id: randomUUID(),
      status: error ? 'failed' : 'pending',
      error,
      files: JSON.stringify(files),
      file_count: files.length,
      decisions: '[]',
      created_at: now,
      updated_at: now,
    })
    .onConflict((conflict) => conflict.doNothing())
    .returningAll()
    .executeTakeFirst();
  if (!created) {
    return tx
      .selectFrom('recommendations')
      .selectAll()
      .where(lowerCollectionName, '=', sql<string>`lower(${origin.collection_name})`)
      .where('trajectory_id', '=', origin.trajectory_id)
      .where('key', '=', origin.key)
      .executeTakeFirstOrThrow();
  }
  if (!error) await enqueueWorkflow(tx, workflowOf(created));
  await announce(config, tx, 'recommendation.created', created);
  return created;
}
