import { createHmac } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { toolNames, useMockModel } from '../support/agents.js';
import { newInbox, type TestInbox } from '../support/inbox.js';
import { refuse, say, use } from '../support/mock-model.js';
import { apiClient, useRondo } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

const mock = useMockModel();
const rondo = useRondo({ RONDO_MAX_SUB_AGENT_DEPTH: '2' });

const standup = {
  name: 'Daily Standup',
  cron_expression: '0 9 1 1 *',
  message_template: '{{schedule.name}} for {{date}} at {{time}}',
  timezone: 'America/Los_Angeles',
};

const sentTo = async (inbox: TestInbox): Promise<string[]> =>
  (await inbox.list()).filter((one) => one.role === 'user').map((one) => one.content);

const deliver = (trigger: any, body: object | string, headers: object) =>
  apiClient(rondo.url).request('POST', new URL(trigger.webhook_url).pathname, body, headers);

describe.concurrent('a schedule', () => {
  it('is a routine that can be read, changed, toggled and deleted', async () => {
    const { c, path, id } = await newInbox(rondo, mock);
    const created = await c.post(`${path}/schedules`, standup);
    const url = `${path}/schedules/${created.id}`;
    expect(created).toMatchObject({ ...standup, agent_id: id, enabled: true });
    expect(created.next_run_at).toMatch(/-01-01T17:00:00Z$/);
    expect(await c.get(`${path}/schedules`)).toEqual({ schedules: [await c.get(url)] });
    expect(await c.patch(url, created)).toEqual({ ...created, updated_at: expect.any(String) });

    const moved = await c.patch(url, { name: 'Réunion', timezone: 'Europe/Paris' });
    expect(moved).toMatchObject({ ...standup, name: 'Réunion', timezone: 'Europe/Paris' });
    expect(moved.next_run_at).toMatch(/-01-01T08:00:00Z$/);
    expect(await c.post(`${url}/toggle`)).toMatchObject({ enabled: false, next_run_at: null });
    expect(await c.get(`routines/${created.routine}`)).toMatchObject({ paused: true });
    expect((await c.post(`${url}/toggle`)).enabled).toBe(true);

    await c.delete(url);
    expect((await c.request('GET', url)).status).toBe(404);
    expect((await c.request('GET', `routines/${created.routine}`)).status).toBe(404);
  });

  it('sends its template, in its time zone, and accounts for each due time', async () => {
    const inbox = await newInbox(rondo, mock);
    const { c, path } = inbox;
    const timing = { cron_expression: '*/2 * * * * *', timezone: 'Asia/Kolkata' };
    const url = `${path}/schedules/${(await c.post(`${path}/schedules`, { ...standup, ...timing })).id}`;
    const done = await waitFor(async () => {
      const { executions } = await c.get(`${url}/executions`);
      const completed = executions.filter((one: any) => one.status === 'completed');
      return completed.length > 1 && completed[0];
    });
    await c.post(`${url}/toggle`);

    const wall = new Date(Date.parse(done.scheduled_at) + 5.5 * 3_600_000).toISOString();
    expect(await inbox.get({ id: done.message_id })).toMatchObject({
      content: `Daily Standup for ${wall.slice(0, 10)} at ${wall.slice(11, 19)}`,
      trajectory_id: done.turn_trajectory_id,
    });
    expect((await c.get(`${url}/executions?limit=1`)).has_more).toBe(true);
    const { executions } = await c.get(`${url}/executions?before=${done.scheduled_at}&limit=1`);
    expect(Date.parse(executions[0].scheduled_at)).toBe(Date.parse(done.scheduled_at) - 2000);
  });

  it("shows a turn's failure, and passes its routine's guardrails to the turn", async () => {
    const tools = ['ask_user', 'run_task'];
    const { c, path, requests } = await newInbox(rondo, mock, () => refuse(400, 'No'), { tools });
    const { id, routine } = await c.post(`${path}/schedules`, standup);
    await c.patch(`routines/${routine}`, { guardrails: { allowed_tools: ['ask_user'] } });
    await c.post(`routines/${routine}/run-now`);
    const failed = await waitFor(async () => {
      const [execution] = (await c.get(`${path}/schedules/${id}/executions`)).executions;
      return execution.status === 'failed' && execution;
    });
    expect(failed.error).toContain('answered 400');
    expect(toolNames(requests[0])).toEqual(['ask_user']);
  });

  it('refuses bad fields by their names, and hides from other agents and collections', async () => {
    const [{ c, path }, other] = [await newInbox(rondo, mock), await newInbox(rondo, mock)];
    const bad = {
      cron_expression: '61 * * * *',
      timezone: 'Mars/Base',
      name: ' ',
      message_template: '',
    };
    for (const [field, value] of Object.entries(bad)) {
      const reply = await c.request('POST', `${path}/schedules`, { ...standup, [field]: value });
      expect([reply.status, reply.body.issues[0].path]).toEqual([400, field]);
    }
    const { id } = await c.post(`${path}/schedules`, standup);
    for (const [api, url] of [
      [other.c, `${path}/schedules/${id}`],
      [rondo.admin, `${other.path}/schedules/${id}`],
      [c, `${path}/schedules/99999999999`],
      [c, `${path}/schedules/x`],
      [c, `${path}/triggers/${id}`],
    ] as const) {
      expect((await api.request('DELETE', url)).status).toBe(404);
    }
  });

  it('follows an agent that is renamed, and goes with one that is deleted', async () => {
    const inbox = await newInbox(rondo, mock);
    const { c, path } = inbox;
    const [schedule, trigger] = await Promise.all([
      c.post(`${path}/schedules`, standup),
      c.post(`${path}/triggers`, { name: 'Alert', message_template: 'x' }),
    ]);
    await c.patch(`agents/${c.name}/helper`, { name: 'renamed' });
    await c.post(`routines/${schedule.routine}/run-now`);
    await waitFor(async () => (await inbox.list())[1]?.author === 'renamed');

    await c.delete(`agents/${c.name}/renamed`);
    await waitFor(
      async () =>
        (await rondo.sql('select from tasks where collection_id = $1', [c.id])).length === 0,
    );
    expect((await c.request('GET', `routines/${schedule.routine}`)).status).toBe(404);
    expect((await deliver(trigger, {}, { 'X-Webhook-Secret': trigger.secret })).status).toBe(404);
  });
});

describe.concurrent('a trigger', () => {
  const deployment = {
    name: 'Deployment Webhook',
    message_template: '🚨 {{payload.status}} at {{payload.commit.sha}}{{payload.absent}}',
  };

  it('turns a verified payload into a message, in order', async () => {
    const inbox = await newInbox(rondo, mock);
    const { c, path } = inbox;
    const { secret, ...trigger } = await c.post(`${path}/triggers`, deployment);
    expect(trigger.webhook_url).toBe(`${rondo.url}/v1/webhooks/triggers/${trigger.id}`);
    expect(await c.get(`${path}/triggers`)).toEqual({ triggers: [trigger] });

    const body = JSON.stringify({ status: '{{date}}', commit: { sha: 'b' } });
    const signature = `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`;
    const replies = [
      await deliver(
        trigger,
        { status: 'ok', commit: { sha: 'a' } },
        { 'X-Webhook-Secret': secret },
      ),
      await deliver(trigger, body, { 'X-Webhook-Secret': 'wrong' }),
      await deliver(trigger, `${body} `, { 'X-Hub-Signature-256': signature }),
      await deliver(trigger, body, { 'X-Hub-Signature-256': signature }),
    ];
    expect(replies.map((reply) => reply.status)).toEqual([202, 401, 401, 202]);
    await waitFor(async () => (await inbox.list('status=read')).length === 2);
    expect(await sentTo(inbox)).toEqual(['🚨 ok at a', '🚨 {{date}} at b']);
    const { executions } = await c.get(`${path}/triggers/${trigger.id}/executions`);
    expect(executions.map((one: any) => one.status)).toEqual(['completed', 'completed']);
  });

  it('can be turned off, given a new secret and template, and deleted', async () => {
    const inbox = await newInbox(rondo, mock);
    const { c, path } = inbox;
    const trigger = await c.post(`${path}/triggers`, deployment);
    const url = `${path}/triggers/${trigger.id}`;
    const changes = { secret: 'new-secret', message_template: '{{payload.n}}', enabled: false };
    expect(await c.patch(url, changes)).not.toHaveProperty('secret');
    expect((await deliver(trigger, {}, { 'X-Webhook-Secret': trigger.secret })).status).toBe(401);

    const send = (n: number) => deliver(trigger, { n }, { 'X-Webhook-Secret': 'new-secret' });
    await send(1);
    const undispatched = 'select from events where hook_id = $1 and dispatched_at is null';
    await waitFor(async () => (await rondo.sql(undispatched, [trigger.id])).length === 0);
    await c.patch(url, { ...(await c.get(url)), enabled: true });
    await send(2);
    await waitFor(() => inbox.requests.length === 1);
    expect(await sentTo(inbox)).toEqual(['2']);

    await c.delete(url);
    expect((await send(3)).status).toBe(404);
  });
});

describe.concurrent('the send_message step', () => {
  it("does not reach another collection's agent", async () => {
    const [inbox, c] = [await newInbox(rondo, mock), await rondo.collection()];
    await c.createTask('t', { send: { activity: 'send_message', agent: inbox.id, content: 'x' } });
    expect((await c.run('t')).error).toContain('There is no agent');
  });

  it("is no way for an agent to reach an internal one, through its schedules' task", async () => {
    const { c, id, path, list } = await newInbox(rondo, mock, undefined, {
      visibility: 'internal',
    });
    await c.post(`${path}/schedules`, standup);
    const call = use(['run_task', { task: `inbox-${id}`, init_params: { content: 'Psst.' } }]);
    await c.agent('nosy', { tools: ['run_task'] }, call, ({ results }: any) => say(results[0]));
    expect((await c.run('nosy')).steps.agent.outputs.text).toContain('no agent may start it');
    expect(await list()).toEqual([]);
  });

  it('cannot keep an agent talking to itself for ever', async () => {
    const inbox = await newInbox(
      rondo,
      mock,
      (_, { results }) => (results[0] ? say(results[0]) : use(['run_task', { task: 'again' }])),
      { tools: ['run_task'] },
    );
    const send = { activity: 'send_message', agent: 'helper', content: 'again' };
    await inbox.c.createTask('again', { send });
    await inbox.send('begin');
    await waitFor(async () =>
      (await inbox.list()).at(-1).content.includes('RONDO_MAX_SUB_AGENT_DEPTH'),
    );
    expect(await inbox.state()).toMatchObject({ queue_depth: 0, turns: [] });
  });

  it('stops a routine that answers each message with another', async () => {
    const inbox = await newInbox(rondo, mock);
    const { c } = inbox;
    await c.createTask('echo', {
      send: { activity: 'send_message', agent: 'helper', content: 'again' },
    });
    const routine = await c.createRoutine('echo', {
      trigger: {
        type: 'event',
        event: 'thread.message_added',
        filter: { 'message.role': 'assistant' },
      },
    });
    await inbox.send('begin');
    await waitFor(async () => (await c.get(`${routine.path}/fires`))[0]?.reason === 'loop');
    expect(await sentTo(inbox)).toEqual(['begin', 'again']);
  });

  it('stops a routine that interrupts the turn that set it off', async () => {
    const ask = use(['ask_user', { question: 'Sure?' }]);
    const inbox = await newInbox(rondo, mock, (text) => (text === 'begin' ? ask : undefined), {
      tools: ['ask_user'],
    });
    const { c } = inbox;
    const send = {
      activity: 'send_message',
      agent: 'helper',
      content: 'stop',
      queue_mode: 'interrupt',
    };
    await c.createTask('stop', { send });
    const routine = await c.createRoutine('stop', {
      trigger: { type: 'event', event: 'question.asked' },
    });
    await inbox.send('begin');
    await waitFor(async () => (await c.get(`${routine.path}/fires`))[0]?.reason === 'loop');
    expect(await sentTo(inbox)).toEqual(['begin', 'stop']);
  });
});
