import { createHmac, randomUUID } from 'node:crypto';
import { waitFor } from '../../test/support/wait.js';
import { drive, interleaved, type Target } from '../load.js';
import { median, spread, table, target } from '../report.js';
import { withStack } from '../stack.js';

const secret = 'the-secret-of-the-benchmark';
const body = JSON.stringify({ action: 'opened', text: 'x'.repeat(1000) });

/** No routine listens: this is the cost of accepting and dispatching, and `runs` is that of a run. */
export const hooks = () =>
  withStack(async (stack) => {
    const [rondo, baselines] = await Promise.all([stack.rondo(), stack.baselines()]);
    const c = await rondo.collection();
    const hook = await c.post(`hooks/${c.name}`, { name: 'github', provider: 'github', secret });
    const signature = `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`;
    const headers = () => ({
      'content-type': 'application/json',
      'x-hub-signature-256': signature,
      'x-github-event': 'issues',
      'x-github-delivery': randomUUID(),
    });
    const dispatched = async () =>
      (await stack.sql('select 1 from events where dispatched_at is null limit 1')).length === 0;
    const contenders: Record<'Rondo' | 'bare', Target> = {
      Rondo: {
        url: rondo.url,
        path: new URL(hook.url).pathname,
        body,
        headers,
        settle: () => waitFor(dispatched, { intervalMs: 10 }),
      },
      bare: { url: baselines.url, path: '/insert', body, headers },
    };

    await interleaved(contenders, 1, (one) => drive(one, { clients: 32, secs: 3 }));
    const rates = await interleaved(
      contenders,
      5,
      async (one) => (await drive(one, { clients: 32, secs: 3 })).rate,
    );
    table(
      'Accepting a signed hook',
      ['', 'Requests a second, 32 clients'],
      [
        ['Rondo', spread(rates.Rondo)],
        ['A bare route that inserts one row', spread(rates.bare)],
      ],
    );
    target("Rate over the bare route's", median(rates.Rondo) / median(rates.bare), {
      atLeast: 0.5,
    });
  });
