import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { GITHUB_TOKEN, startGitHub } from '../support/github.js';
import { startReceiver } from '../support/receiver.js';
import { newInstallation } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';
import { reaches } from './support.js';

const REPORT = '# Wöchentlich 🎼\r\n\n{{ not a template }}\tno final newline';
const example = (file: string) => parse(readFileSync(`examples/weekly-report-pr/${file}`, 'utf8'));

it('takes the example from a fire to one pull request, through two crashes', async () => {
  const github = await startGitHub();
  const reports = await startReceiver(() => ({ body: REPORT }));
  const rondo = await newInstallation({
    GITHUB_API_URL: github.url,
    RONDO_HEARTBEAT_TIMEOUT_SECS: '5',
  });
  onTestFinished(async () => {
    await rondo.close();
    await Promise.all([github.close(), reports.close()]);
  });
  const repo = await github.createRepository('handbook');
  let server = await rondo.spawn();
  const c = await rondo.collection({ GITHUB_TOKEN });

  const report = example('tasks/report-pr.yaml');
  report.workflow.init_params.report_url = reports.url;
  await c.post(`tasks/${c.name}`, report);
  const { task, ...weekly } = example('routines/weekly-report.yaml');
  const routine = await c.createRoutine(task, weekly);
  await c.patch(routine.path, { cadence: { type: 'interval', every_secs: 2 } });

  const pending = () => c.get(`recommendations/${c.name}?status=pending`);
  const first = await waitFor(async () => (await pending()).at(-1));
  const path = `recommendations/${c.name}/${first.id}`;
  await server.kill();
  const restartedAt = Date.now();
  server = await rondo.spawn();
  // The routine goes on firing while the first recommendation waits.
  await waitFor(async () => Date.parse((await pending())[0].created_at) > restartedAt);
  await c.post(`${routine.path}/pause`);
  expect(repo.requests()).toEqual([]);

  // The second crash comes after GitHub has opened the pull request, before Rondo hears of it.
  let crashed = false;
  repo.setFault(async (request, forward) => {
    const reply = await forward();
    if (request.method === 'POST' && request.path.endsWith('/pulls')) {
      await server.kill();
      crashed = true;
    }
    return reply;
  });
  await c.post(`${path}/approve`, { comment: 'File it' });
  await waitFor(() => crashed);
  server = await rondo.spawn();

  const { pr } = await reaches(c, path, 'created');
  const { day } = (await c.trajectory(first.trajectory_id)).init_params;
  expect(day).toMatch(/^\d{4}-\d\d-\d\d$/);
  expect(await repo.pulls()).toMatchObject([
    { number: pr.number, title: `Add the report of ${day}` },
  ]);
  expect(await repo.files(`reports/${day}`)).toEqual({
    ...(await repo.files('main')),
    [`reports/${day}.md`]: Buffer.from(REPORT),
  });
}, 240_000);
