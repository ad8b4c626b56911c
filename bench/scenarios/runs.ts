import { bearer, drive, interleaved, type Target } from '../load.js';
import { figure, median, spread, table, target } from '../report.js';
import { TWO_STEPS, withStack, type Stack } from '../stack.js';

/** `run-sync` replies once Postgres has the result, so the clock runs on until Temporal has it too. */
export async function runSyncTarget(
  stack: Stack,
  rondo: Awaited<ReturnType<Stack['rondo']>>,
): Promise<Target> {
  const c = await rondo.collection();
  await c.createTask('two', TWO_STEPS);
  const closed = (reply: string) =>
    stack.temporal.workflow.getHandle(JSON.parse(reply).workflow_id).result();
  return {
    url: rondo.url,
    path: `/api/v1/run-sync/${c.name}/two`,
    body: JSON.stringify({ init_params: { name: 'Ada' } }),
    headers: bearer(c.token),
    settle: (replies) => Promise.all(replies.map(closed)),
  };
}

export const runs = () =>
  withStack(async (stack) => {
    const [rondo, { url }] = await Promise.all([stack.rondo(), stack.baselines()]);
    const baseline = (name: string) => ({ url, path: `/${name}`, body: 'Ada' });
    const contenders = {
      Rondo: await runSyncTarget(stack, rondo),
      usual: baseline('usual'),
      floor: baseline('floor'),
      DBOS: baseline('dbos'),
    };

    await interleaved(contenders, 1, (one) => drive(one, { clients: 32, secs: 4 }));
    const rates = await interleaved(
      contenders,
      5,
      async (one) => (await drive(one, { clients: 32, secs: 5 })).rate,
    );
    const latencies = await interleaved(contenders, 5, async (one) =>
      median((await drive(one, { secs: 1.5 })).latenciesMs),
    );

    const names = Object.keys(contenders) as (keyof typeof contenders)[];
    const rows = names.map((name) => [name, spread(rates[name]), spread(latencies[name])]);
    table('Two text steps', ['', 'Runs a second, 32 clients', 'Median ms, 1 client'], rows);
    const ratio = (results: typeof rates, name: keyof typeof rates) =>
      median(results.Rondo) / median(results[name]);
    target("Rate over usual's", ratio(rates, 'usual'), { atLeast: 2 });
    target("Rate over floor's", ratio(rates, 'floor'), { atLeast: 0.7 });
    target("Latency over usual's", ratio(latencies, 'usual'), { atMost: 0.25 });
    console.log(`- Rate over DBOS's: ${figure(ratio(rates, 'DBOS'))}`);
  });
