import { drive } from '../load.js';
import { figure, table } from '../report.js';
import { withStack } from '../stack.js';
import { runSyncTarget } from './runs.js';

const RUNS_EACH = 200;

export const sharing = () =>
  withStack(async (stack) => {
    const workers = await Promise.all([stack.rondo('worker'), stack.rondo('worker')]);
    const apis = await Promise.all([stack.rondo('api'), stack.rondo('api')]);
    const runSync = await runSyncTarget(stack, apis[0]);
    const stored = async () =>
      (await stack.sql('select pg_database_size(current_database())::float as bytes'))[0].bytes;
    const storedBefore = await stored();
    const loads = await Promise.all(
      apis.map(({ url }) => drive({ ...runSync, url }, { clients: 16, requests: RUNS_EACH })),
    );

    const identities: string[] = [];
    let historyBytes = 0;
    for (const { workflow_id } of await stack.sql(
      `select workflow_id from runs where status = 'completed'`,
    )) {
      const handle = stack.temporal.workflow.getHandle(workflow_id);
      const { events } = await handle.fetchHistory();
      historyBytes += (await handle.describe()).historySize!;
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
    const kbEach = (bytes: number) => figure(bytes / identities.length / 1000);
    console.log(`- kB that a run leaves in Postgres: ${kbEach((await stored()) - storedBefore)}`);
    console.log(`- kB of history: ${kbEach(historyBytes)}`);
  });
