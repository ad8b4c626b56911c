import { Worker } from '@temporalio/worker';
import { describe, expect, it } from 'vitest';
import { startTemporal } from '../../src/embedded/index.js';
import { packagePath } from '../../src/platform/package-path.js';
import { useMockModel } from '../support/agents.js';
import { dialogueOf, gate, newInbox } from '../support/inbox.js';
import { say } from '../support/mock-model.js';
import { newInstallation } from '../support/rondo.js';
import { tempDir } from '../support/temp-dir.js';
import { waitFor } from '../support/wait.js';

const mock = useMockModel();

describe.concurrent('no message is lost or answered twice', () => {
  it('when 100 arrive at once and the worker is killed in the middle', async ({
    onTestFinished,
  }) => {
    const rondo = await newInstallation({ RONDO_HEARTBEAT_TIMEOUT_SECS: '4' });
    onTestFinished(rondo.close);
    await rondo.start('api');
    const worker = await rondo.spawn('worker');
    const { open, opened } = gate();
    const inbox = await newInbox(rondo, mock, async () => {
      if (inbox.requests.length === 3) await opened;
      return say('ok');
    });
    // A small budget spreads them over many turns, so the kill has turns on both sides.
    await inbox.c.patch(`${inbox.path}/inbox`, { context_tokens: 60 });

    const texts = Array.from({ length: 100 }, (_, n) => `message ${n}`);
    const sending = Promise.all(texts.map((text) => inbox.send(text)));
    await waitFor(() => inbox.requests.length === 3);
    await worker.kill();
    open();
    await rondo.start('worker');
    await sending;
    await waitFor(async () => (await inbox.list('status=read')).length === 100, {
      timeoutMs: 100_000,
    });

    const all = await inbox.list();
    const accepted = all.filter((one) => one.role === 'user');
    expect(accepted.map((one) => one.content).sort()).toEqual(texts.sort());
    const turnIds = [...new Set(accepted.map((one) => one.trajectory_id))];
    const replies = all.filter((one) => one.role === 'assistant');
    expect(replies.map((one) => [one.trajectory_id, one.content])).toEqual(
      turnIds.map((id) => [id, 'ok']),
    );
    const { trajectories } = await inbox.c.get(`runs/${inbox.c.name}?limit=500`);
    expect(trajectories.map((run: any) => run.status)).toEqual(turnIds.map(() => 'completed'));

    // The call that died with the worker is the only one that the model saw again.
    const asked = inbox.requests.map((request) => dialogueOf(request).at(-1)!);
    const [lost] = asked.splice(2, 1);
    expect(asked[2]).toBe(lost);
    expect(asked.flatMap((text) => text.split('\n\n'))).toEqual(accepted.map((one) => one.content));
  });

  it('while Temporal is down, or as the workflow continues as new and ends', async ({
    onTestFinished,
  }) => {
    const dir = tempDir();
    let temporal = await startTemporal({ dir: dir.path });
    const rondo = await newInstallation({
      TEMPORAL_ADDRESS: temporal.address,
      RONDO_INBOX_HISTORY_EVENTS: '5',
      RONDO_INBOX_IDLE_SECS: '1',
    });
    onTestFinished(() =>
      rondo
        .close()
        .then(() => temporal.stop())
        .then(dir.remove),
    );
    await rondo.start();
    const inbox = await newInbox(rondo, mock);
    await inbox.replyTo(await inbox.send('before'));

    const { workflow_id } = await inbox.state();
    const handle = rondo.temporal.workflow.getHandle(workflow_id);
    await handle.result();
    const history = await handle.fetchHistory();
    const started = history.events![0]!.workflowExecutionStartedEventAttributes!;
    expect(started.continuedExecutionRunId).toBeTruthy();
    const workflowBundle = { codePath: packagePath('dist/workflow-bundle.js') };
    await Worker.runReplayHistory({ workflowBundle }, history, workflow_id);

    await temporal.stop();
    const during = [await inbox.send('one'), await inbox.send('two')];
    expect((await inbox.state()).queue_depth).toBe(2);
    temporal = await startTemporal({ dir: dir.path, port: Number(temporal.address.split(':')[1]) });
    await inbox.replyTo(during[1]);
    expect(inbox.requests.map(dialogueOf)).toEqual([
      ['before'],
      ['before', 'Re: before', 'one\n\ntwo'],
    ]);
  });
});
