import { setTimeout as sleep } from 'node:timers/promises';
import { waitFor } from '../../test/support/wait.js';
import { bearer, drive } from '../load.js';
import { table, target } from '../report.js';
import { residentMb, withStack } from '../stack.js';
import { runSyncTarget } from './runs.js';

const QUARTER_RUNS = 5000;

export const memory = () =>
  withStack(async (stack) => {
    const rondo = await stack.rondo();
    const peakDuring = async (work: Promise<unknown>) => {
      const samples = [residentMb(rondo.pid)];
      const timer = setInterval(() => samples.push(residentMb(rondo.pid)), 1000);
      await work.finally(() => clearInterval(timer));
      return Math.max(...samples, residentMb(rondo.pid));
    };
    const idle = await peakDuring(sleep(5000));

    const runSync = await runSyncTarget(stack, rondo);
    const quarters: number[] = [];
    while (quarters.length < 4)
      quarters.push(await peakDuring(drive(runSync, { clients: 32, requests: QUARTER_RUNS })));

    const c = await rondo.collection();
    await c.createTask('wait', { wait: { activity: 'sleep', seconds: 86_400 } });
    let parked = 0;
    const park = async (requests: number) => {
      await drive(
        { url: rondo.url, path: `/api/v1/run/${c.name}/wait`, headers: bearer(c.token) },
        { clients: 16, requests },
      );
      parked += requests;
      await waitFor(
        async () => (await c.get(`db/stats/${c.name}/wait`)).by_status.running === parked,
      );
    };
    // The first thousand fill the workflow cache, which holds 500.
    const [cacheFull, waiting] = [await peakDuring(park(1000)), await peakDuring(park(4000))];

    table(
      'Memory of API and worker in one process',
      ['', 'Peak resident MB'],
      [
        ['Idle', idle],
        ...quarters.map((mb, index) => [`32 clients, up to run ${(index + 1) * QUARTER_RUNS}`, mb]),
        ['Then 1,000 runs that wait', cacheFull],
        ['Then 5,000 runs that wait', waiting],
      ],
    );
    target('Idle, MB', idle, { atMost: 400 });
    target('Under load, MB', Math.max(...quarters), { atMost: 700 });
    target('The last 5,000 runs over the second 5,000', quarters[3]! / quarters[1]!, {
      atMost: 1.1,
    });
    target('5,000 that wait over a full cache', waiting / cacheFull, { atMost: 1.1 });
  });
