import { cpuWatch, quiet } from '../cpu.js';
import { bearer, drive, interleaved, type Target } from '../load.js';
import { figure, median, spread, table, target } from '../report.js';
import { TWO_STEPS, withStack, type Stack } from '../stack.js';

/** Node is still compiling the hot code well after the first hundred runs. */
const WARM_UP_RUNS = 1000;
const ROUNDS = 7;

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
    const [rondo, { url, pid }] = await Promise.all([stack.rondo(), stack.baselines()]);
    const baseline = (name: string) => ({ url, pid, path: `/${name}`, body: 'Ada' });
    const contenders = {
      Rondo: { ...(await runSyncTarget(stack, rondo)), pid: rondo.pid },
      usual: baseline('usual'),
      floor: baseline('floor'),
      DBOS: baseline('dbos'),
    };
    const measure = (load: Parameters<typeof drive>[1]) => async (one: typeof contenders.floor) => {
      const pids = [one.pid, stack.pids.postgres, stack.pids.temporal];
      const used = cpuWatch(pids);
      const { rate, latenciesMs } = await drive(one, load);
      await quiet(pids);
      const cpuMs = used().map((ms) => ms / latenciesMs.length);
      return { rate, latencyMs: median(latenciesMs), cpuMs };
    };

    await interleaved(contenders, 1, measure({ clients: 32, requests: WARM_UP_RUNS }));
    const busy = await interleaved(contenders, ROUNDS, measure({ clients: 32, secs: 5 }));
    const alone = await interleaved(contenders, ROUNDS, measure({ secs: 2 }));

    type Name = keyof typeof contenders;
    const names = Object.keys(contenders) as Name[];
    const rates = (name: Name) => busy[name].map((one) => one.rate);
    const latencies = (name: Name) => alone[name].map((one) => one.latencyMs);
    table(
      'Two text steps',
      ['', 'Runs a second, 32 clients', 'Median ms, 1 client'],
      names.map((name) => [name, spread(rates(name)), spread(latencies(name))]),
    );
    const ratio = (of: typeof rates, name: Name) => median(of('Rondo')) / median(of(name));
    target("Rate over usual's", ratio(rates, 'usual'), { atLeast: 2 });
    target("Rate over floor's", ratio(rates, 'floor'), { atLeast: 0.7 });
    target("Latency over usual's", ratio(latencies, 'usual'), { atMost: 0.25 });
    console.log(`- Rate over DBOS's: ${figure(ratio(rates, 'DBOS'))}`);
    table(
      'Processor time of one run, at 32 clients',
      ['Median ms', 'Node', 'Postgres', 'Temporal'],
      names.map((name) => [
        name,
        ...[0, 1, 2].map((part) => median(busy[name].map((one) => one.cpuMs[part]!))),
      ]),
    );
  });
