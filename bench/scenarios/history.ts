import { say, startMockModel, use } from '../../test/support/mock-model.js';
import { startReceiver } from '../../test/support/receiver.js';
import { waitFor } from '../../test/support/wait.js';
import { table, target } from '../report.js';
import { withStack, type Stack } from '../stack.js';

/** Every execution of a run's workflow and of its children. */
async function historyOf({ temporal }: Stack, workflowId: string) {
  await temporal.workflow.getHandle(workflowId).result();
  const total = { events: 0, bytes: 0 };
  const pending: { workflowId: string; runId?: string }[] = [{ workflowId }];
  for (const execution of pending) {
    const handle = temporal.workflow.getHandle(execution.workflowId, execution.runId);
    const [{ historySize }, { events }] = await Promise.all([
      handle.describe(),
      handle.fetchHistory(),
    ]);
    total.events += events!.length;
    total.bytes += historySize!;
    for (const event of events!) {
      const child = event.childWorkflowExecutionStartedEventAttributes?.workflowExecution;
      const runId = event.workflowExecutionContinuedAsNewEventAttributes?.newExecutionRunId;
      if (child) pending.push({ workflowId: child.workflowId!, runId: child.runId! });
      if (runId) pending.push({ workflowId: execution.workflowId, runId });
    }
  }
  return total;
}

export const history = () =>
  withStack(async (stack) => {
    const [rondo, model, receiver] = await Promise.all([
      stack.rondo(),
      startMockModel(),
      startReceiver(),
    ]);
    const c = await rondo.collection(model.env);
    const measure = async (task: string, initParams?: object) => {
      const { trajectory_id, workflow_id } = await c.start(task, initParams);
      await waitFor(async () => (await c.trajectory(trajectory_id)).ended_at, {
        timeoutMs: 600_000,
        intervalMs: 1000,
      });
      return historyOf(stack, workflow_id);
    };
    const task = async (steps: number) => {
      const calls = [...Array(steps).keys()].map((index) => [
        `step${index}`,
        { activity: 'http', url: receiver.url },
      ]);
      await c.createTask(`steps${steps}`, Object.fromEntries(calls));
      return measure(`steps${steps}`);
    };
    const agent = async (turns: number) => {
      const name = `turns${turns}`;
      let turn = 0;
      model.script(`<${name}>`, () =>
        ++turn < turns ? use(['storage_set', { key: 'turn', value: turn }]) : say('Done.'),
      );
      await c.post(`agents/${c.name}`, {
        name,
        system_prompt: `<${name}>`,
        tools: ['storage_set'],
      });
      return measure(name, { message: 'Count.' });
    };

    const sizes = {
      'A task of 20 http steps': await task(20),
      'A task of 200': await task(200),
      'An agent of 50 turns': await agent(50),
      'An agent of 500': await agent(500),
    };
    const [steps20, steps200, turns50, turns500] = Object.values(sizes).map((one) => one.bytes) as [
      number,
      number,
      number,
      number,
    ];
    table(
      'Temporal history',
      ['', 'Events', 'kB'],
      Object.entries(sizes).map(([name, { events, bytes }]) => [name, events, bytes / 1000]),
    );
    target('Bytes at ten times the steps, over those before', steps200 / steps20, { atMost: 10.5 });
    target('Bytes at ten times the turns, over those before', turns500 / turns50, { atMost: 10.5 });
    await Promise.all([model.stop(), receiver.close()]);
  });
