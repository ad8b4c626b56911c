import { proxyActivities, proxyLocalActivities, workflowInfo } from '@temporalio/workflow';

export interface Activities {
  openRun(): Promise<number>;
  recordStep(runId: number, name: string, text: string): Promise<string>;
  closeRun(runId: number): Promise<void>;
  noteStart(dueAtMs: number): Promise<void>;
}

const { openRun, recordStep, closeRun } = proxyActivities<Activities>({
  startToCloseTimeout: '1 minute',
});

/** Two recorded steps, written the way that Temporal's samples would. */
export async function usual(name: string) {
  const id = await openRun();
  const greeting = await recordStep(id, 'greet', `Hello, ${name}!`);
  const letter = await recordStep(id, 'sign', `${greeting} Yours, Rondo`);
  await closeRun(id);
  return letter;
}

/** The least that a run on Temporal can cost. */
export async function floor() {}

/** What a bare Schedule starts: it only notes how late its first piece of work began. */
export async function scheduled() {
  const { noteStart } = proxyLocalActivities<Activities>({ startToCloseTimeout: '1 minute' });
  const dueAt = workflowInfo().typedSearchAttributes.get({
    name: 'TemporalScheduledStartTime',
    type: 'DATETIME',
  });
  await noteStart(dueAt!.getTime());
}
