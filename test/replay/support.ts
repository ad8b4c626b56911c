import { startReceiver } from '../support/receiver.js';
import { workflowOf, type TestRondo } from '../support/rondo.js';

/** A task that charges, then ships to a service which refuses until it is mended. */
export async function brokenTask(rondo: TestRondo, onTestFinished) {
  const state = { mended: false };
  const service = await startReceiver(({ path }) =>
    path === '/ship' && !state.mended ? { status: 400 } : { body: { n: service.requests.length } },
  );
  onTestFinished(service.close);
  const steps = {
    charge: { activity: 'http', method: 'POST', url: `${service.url}/charge` },
    ship: { activity: 'http', method: 'POST', url: `${service.url}/{{ init_params.to }}` },
    say: { activity: 'text_echo', text: '{{ charge.outputs.body.n }} {{ init_params.note }}' },
  };
  const defaults = { to: 'ship', note: 'plain' };
  const c = await rondo.collection();
  await c.createTask('t', steps, defaults);
  const replayPath = (run) => `trajectory/${c.name}/t/${run.trajectory_id}/replay`;
  return {
    c,
    steps,
    replayPath,
    mend: () => (state.mended = true),
    calls: () => service.requests.map((request) => request.path),
    edit: (newSteps: Record<string, object>, newDefaults = {}) =>
      c.put(`tasks/${c.name}/t`, {
        workflow: workflowOf(newSteps, { ...defaults, ...newDefaults }),
      }),
    replay: async (run, body?: object) =>
      c.ended((await c.post(replayPath(run), body)).trajectory_id),
  };
}
