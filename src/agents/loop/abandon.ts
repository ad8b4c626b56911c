import type { Deps } from '../../deps.js';
import type { Tx } from '../../platform/database.js';
import { withdrawQuestions } from '../../questions/questions.js';
import type { Run } from '../../runs/tables.js';
import { eraseUnguardedText } from './records.js';

/** Tidies up after an agent step that did not reach its end. */
export async function abandonAgent(deps: Deps, tx: Tx, runId: string): Promise<void> {
  await withdrawQuestions(deps, tx, runId);
  await eraseUnguardedText(tx, runId);
}

/** For a workflow that was terminated, and so could not tidy up by itself. */
export async function abandonAgentOfRun(deps: Deps, tx: Tx, run: Run): Promise<void> {
  const hasAgent = Object.values(run.definition.step_configs).some((s) => s.activity === 'agent');
  if (hasAgent && run.status !== 'completed') await abandonAgent(deps, tx, run.id);
}
