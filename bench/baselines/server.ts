/** The baselines, behind the same kind of HTTP server as Rondo, in a process of their own. */
import { randomUUID } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { DBOS } from '@dbos-inc/dbos-sdk';
import { serve } from '@hono/node-server';
import { Client } from '@temporalio/client';
import { DefaultLogger, NativeConnection, Runtime, Worker } from '@temporalio/worker';
import { Hono } from 'hono';
import pg from 'pg';
import type { Activities } from './workflows.js';

const { DATABASE_URL, TEMPORAL_ADDRESS, PORT } = process.env as Record<string, string>;
const taskQueue = 'baselines';

const pool = new pg.Pool({ connectionString: DATABASE_URL, max: 20 });
await pool.query(`
  create table runs (id bigserial primary key, status text);
  create table steps (run_id bigint, name text, outputs json, primary key (run_id, name));
  create table deliveries (id bigserial primary key, body text)`);

const latenessMs: number[] = [];
const activities: Activities = {
  openRun: async () =>
    (await pool.query(`insert into runs (status) values ('running') returning id`)).rows[0].id,
  async recordStep(runId, name, text) {
    await pool.query('insert into steps values ($1, $2, $3)', [
      runId,
      name,
      JSON.stringify({ text }),
    ]);
    return text;
  },
  closeRun: async (runId) =>
    void (await pool.query(`update runs set status = 'completed' where id = $1`, [runId])),
  noteStart: async (dueAtMs) => void latenessMs.push(Date.now() - dueAtMs),
};

Runtime.install({ logger: new DefaultLogger('ERROR'), shutdownSignals: [] });
const connection = await NativeConnection.connect({ address: TEMPORAL_ADDRESS });
const client = new Client({ connection });
const worker = await Worker.create({
  connection,
  taskQueue,
  activities,
  workflowsPath: fileURLToPath(new URL('./workflows.ts', import.meta.url)),
  maxConcurrentWorkflowTaskExecutions: 100,
});
void worker.run();

const onDbos = DBOS.registerWorkflow(
  async (name: string) => {
    const greeting = await DBOS.runStep(async () => `Hello, ${name}!`, { name: 'greet' });
    return DBOS.runStep(async () => `${greeting} Yours, Rondo`, { name: 'sign' });
  },
  { name: 'twoSteps' },
);
DBOS.setConfig({
  name: 'bench',
  systemDatabaseUrl: DATABASE_URL,
  systemDatabasePoolSize: 20,
  enableOTLP: false,
  logLevel: 'error',
});
await DBOS.launch();

const execute = (type: string, name: string, requestEagerStart: boolean) =>
  client.workflow.execute(type, {
    taskQueue,
    workflowId: randomUUID(),
    args: [name],
    requestEagerStart,
  });

const app = new Hono()
  .get('/lateness', (http) => http.json(latenessMs.splice(0)))
  .post('/usual', async (http) => http.json(await execute('usual', await http.req.text(), false)))
  .post('/floor', async (http) =>
    http.json((await execute('floor', await http.req.text(), true)) ?? null),
  )
  .post('/dbos', async (http) => http.json(await onDbos(await http.req.text())))
  .post('/insert', async (http) => {
    await pool.query('insert into deliveries (body) values ($1)', [await http.req.text()]);
    return http.json({}, 202);
  });
serve({ fetch: app.fetch, hostname: '127.0.0.1', port: Number(PORT) });
