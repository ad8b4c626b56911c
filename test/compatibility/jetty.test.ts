import {
  JettyAuthError,
  JettyClient,
  JettyNotFoundError,
  JettyRunFailedError,
  parseWorkflowId,
} from '@jetty/sdk';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../src/platform/package-path.js';
import { startReceiver } from '../support/receiver.js';
import { useRondo, workflowOf } from '../support/rondo.js';
import { tempDir } from '../support/temp-dir.js';

const rondo = useRondo();

const workflow = workflowOf(
  { say: { activity: 'text_echo', text_path: 'init_params.text' } },
  { text: 'hi' },
);
const cadence = { type: 'weekly', day_of_week: 'sun', hour_utc: 3, minute_utc: 17 } as const;
const polling = { pollMs: 100, timeoutMs: 60_000 };

// Both clients fall back to Jetty's own service unless they are given a URL.
const sdk = (token: string) => new JettyClient({ apiUrl: rondo.url, token, maxRetries: 0 });

describe.concurrent("Jetty's published clients", () => {
  it('@jetty/sdk manages tasks, runs and files', async ({ onTestFinished }) => {
    const { name: c, token } = await rondo.collection();
    const jetty = sdk(token);
    const receiver = await startReceiver();
    onTestFinished(receiver.close);

    expect(await jetty.listCollections()).toMatchObject([{ name: c }]);
    await jetty.createTask(c, 't', workflow, '');
    await jetty.updateTask(c, 't', { description: 'Says it.' });
    expect(await jetty.listTasks(c)).toMatchObject([{ name: 't', description: 'Says it.' }]);
    expect(await jetty.getTask(c, 't')).toMatchObject({ workflow });

    const run = await jetty.runAndWait(
      c,
      't',
      { text: 'one' },
      {
        ...polling,
        files: [{ filename: 'data.bin', data: new Uint8Array([0, 255, 7]) }],
        secretParams: { KEY: 'a-run-secret' },
        webhookUrl: receiver.url,
        webhookSecret: 'a-hook-secret',
      },
    );
    expect(run).toMatchObject({
      status: 'completed',
      steps: { say: { outputs: { text: 'one' } } },
    });
    const file = await jetty.downloadFile((run.init_params as any).file_paths[0]);
    expect([...file.bytes]).toEqual([0, 255, 7]);

    const sync = await jetty.runWorkflowSync(c, 't', { text: 'two' });
    expect(sync.trajectory).toMatchObject({ status: 'completed' });
    await jetty.addLabel(c, 't', run.trajectory_id, 'grade', 'a', 'grader');
    expect(await jetty.listTrajectories(c, 't', 1, 2)).toMatchObject({
      total: 2,
      trajectories: [{ trajectory_id: run.trajectory_id, labels: [{ key: 'grade', value: 'a' }] }],
    });
    expect(await jetty.getWorkflowLogs(sync.workflow_id)).toHaveProperty(
      'events.0.message',
      'Run started.',
    );
    expect(await jetty.getStats(c, 't')).toMatchObject({ total: 2 });

    await jetty.createTask(c, 'broken', { ...workflow, init_params: {} }, '');
    await expect(jetty.runAndWait(c, 'broken', {}, polling)).rejects.toBeInstanceOf(
      JettyRunFailedError,
    );
    await expect(sdk('wrong').listTasks(c)).rejects.toBeInstanceOf(JettyAuthError);
  });

  it('@jetty/sdk manages routines', async () => {
    const [own, stranger] = [await rondo.collection(), await rondo.collection()];
    const [c, jetty] = [own.name, sdk(own.token)];
    await jetty.createTask(c, 't', workflow, '');
    const routine: any = await jetty.createRoutine(c, 't', { name: 'r', cadence });

    await expect(jetty.createRoutine(c, 't', { name: 'r', cadence })).rejects.toMatchObject({
      status: 409,
    });
    await expect(
      jetty.createRoutine(c, 't', { name: 's', cadence: { type: 'daily' } }),
    ).rejects.toMatchObject({ status: 400 });
    await expect(sdk(stranger.token).getRoutine(c, 't', 'r')).rejects.toBeInstanceOf(
      JettyNotFoundError,
    );
    expect([await jetty.listRoutines(c), await jetty.listRoutines(c, 't')]).toMatchObject([
      [{ name: 'r' }],
      [{ name: 'r' }],
    ]);
    await jetty.updateRoutine(c, 't', 'r', { init_params_overrides: { text: 'routine' } });
    expect(await jetty.pauseRoutine(c, 't', 'r')).toMatchObject({ paused: true });
    expect(await jetty.resumeRoutine(c, 't', 'r')).toMatchObject({ paused: false });

    const { trajectoryId } = parseWorkflowId((await jetty.runRoutineNow(c, 't', 'r')).workflow_id);
    await own.ended(trajectoryId);
    expect(await jetty.getTrajectory(c, 't', trajectoryId)).toMatchObject({
      triggered_by_routine_id: routine.id,
      steps: { say: { outputs: { text: 'routine' } } },
    });
    expect(await jetty.listRoutineRuns(c, 't', 'r', 5)).toMatchObject([
      { trajectory_id: trajectoryId },
    ]);
    expect(await jetty.deleteRoutine(c, 't', 'r')).toBe('');
  });

  it('jetty-mcp-server serves its tools', async ({ onTestFinished }) => {
    const own = await rondo.collection();
    const home = tempDir();
    const mcp = new Client({ name: 'test', version: '1' });
    onTestFinished(() => mcp.close().then(home.remove));
    await mcp.connect(
      new StdioClientTransport({
        command: process.execPath,
        args: [packagePath('node_modules/jetty-mcp-server/dist/index.js')],
        env: { JETTY_API_URL: rondo.url, JETTY_API_TOKEN: own.token, HOME: home.path },
        stderr: 'ignore',
      }),
    );
    const call = async (name: string, args: object = {}) => {
      const result: any = await mcp.callTool({
        name,
        arguments: { collection: own.name, task: 't', ...args },
      });
      expect(result.isError, `${name}: ${result.content[0].text}`).toBeFalsy();
      return JSON.parse(result.content[0].text || 'null');
    };

    expect(await call('list-collections')).toMatchObject([{ name: own.name }]);
    expect(await call('get-collection')).toMatchObject({ name: own.name });
    await call('set-environment-vars', { variables: { KEY: 'a-secret-value' } });
    expect(await call('check-secrets', { required_keys: ['KEY', 'OTHER'] })).toMatchObject({
      missing: ['OTHER'],
    });
    expect((await call('list-step-templates')).total_count).toBeGreaterThan(5);
    expect(await call('get-step-template', { name: 'http' })).toMatchObject({
      activity_name: 'http',
    });

    await call('create-task', { name: 't', workflow });
    await call('update-task', { description: 'Says it.' });
    expect([await call('get-task'), ...(await call('list-tasks'))]).toMatchObject([
      { workflow },
      { description: 'Says it.' },
    ]);
    const { trajectory_id } = await call('run-workflow', { init_params: { text: 'one' } });
    await own.ended(trajectory_id);
    expect(await call('run-workflow-sync')).toMatchObject({ result: { text: 'hi' } });
    await call('add-label', { trajectory_id, key: 'k', value: 'v', author: 'a' });
    expect(await call('get-trajectory', { trajectory_id })).toMatchObject({
      labels: [{ key: 'k' }],
    });
    expect([await call('list-trajectories'), await call('get-stats')]).toMatchObject([
      { total: 2 },
      { total: 2 },
    ]);

    const r = { name: 'r' };
    await call('create-routine', { ...r, cadence: { type: 'manual' } });
    expect(await call('update-routine', { ...r, cadence })).toMatchObject({ cadence });
    expect([await call('pause-routine', r), await call('resume-routine', r)]).toMatchObject([
      { paused: true },
      { paused: false },
    ]);
    const fired = await call('run-routine-now', r);
    expect(await call('list-routine-runs', r)).toMatchObject([
      { trajectory_id: fired.trajectory_id },
    ]);
    expect(await call('get-routine', r)).toMatchObject(r);
    await call('delete-routine', r);
    expect(await call('list-routines')).toEqual([]);
  });
});
