import { drive } from '../load.js';
import { table } from '../report.js';
import { withStack } from '../stack.js';
import { runSyncTarget } from './runs.js';

const RUNS_EACH = 200;

export const sharing = () =>
  withStack(async (stack) => {
    const workers = await Promise.all([stack.rondo('worker'), stack.rondo('worker')]);
    const apis = await Promise.all([stack.rondo('api'), stack.rondo('api')]);
    const runSync = await runSyncTarget(stack, apis[0]);
    const loads = await Promise.all(
      apis.map(({ url }) => drive({ ...runSync, url }, { clients: 16, requests: RUNS_EACH })),
    );

    const identities: string[] = [];
    for (const { workflow_id } of await stack.sql(
      `select workflow_id from runs where status = 'completed'`,
    )) {
      const { events } = await stack.temporal.workflow.getHandle(workflow_id).fetchHistory();
      identities.push(
        events!.findLast((event) => event.workflowTaskCompletedEventAttributes)!
          .workflowTaskCompletedEventAttributes!.identity!,
      );
    }
    table(
      'Two API and two worker processes',
      ['', 'Runs', 'A second'],
      [
        ...loads.map(({ rate, latenciesMs }, index) => [
          `API ${index + 1}`,
          latenciesMs.length,
          rate,
        ]),
        ...workers.map(({ pid }, index) => [
          `Worker ${index + 1}`,
          identities.filter((one) => one.startsWith(`${pid}@`)).length,
          '',
        ]),
      ],
    );
  });
