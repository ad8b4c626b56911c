import { describe, expect, it } from 'vitest';
import { PRUNE_SWEEP } from '../../src/inbox/prune.js';
import { toolNames, useMockModel } from '../support/agents.js';
import { askingInbox, busyInbox, dialogueOf, gate, newInbox } from '../support/inbox.js';
import { refuse, say } from '../support/mock-model.js';
import { useRondo } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

const mock = useMockModel();
const rondo = useRondo({
  RONDO_MAX_QUEUED_MESSAGES: '5',
  RONDO_MAX_MESSAGE_CHARS: '5000',
  RONDO_RETENTION_DAYS: '30',
});

describe.concurrent('a message', () => {
  it('goes through three states, and is answered by an ordinary run', async () => {
    const { open, opened } = gate();
    const inbox = await newInbox(rondo, mock, () => opened);
    const sent = await inbox.send('Hello {{secrets.X}}', { metadata: { ticket: 7 } });
    expect(sent).toMatchObject({
      ...{ role: 'user', status: 'pending', channel: 'api', queue_mode: 'collect' },
      ...{ metadata: { ticket: 7 }, reply_to_id: null, delivered_at: null, read_at: null },
    });
    await waitFor(() => inbox.requests.length === 1);
    expect(await inbox.get(sent)).toMatchObject({ status: 'delivered', read_at: null });
    open();

    const reply = await inbox.replyTo(sent);
    expect(reply).toMatchObject({
      ...{ role: 'assistant', content: 'Re: Hello {{secrets.X}}', status: 'delivered' },
      ...{ channel: 'api', queue_mode: null, reply_to_id: sent.id },
    });
    expect(await inbox.get(sent)).toMatchObject({ status: 'read', outcome: 'answered' });
    expect(await inbox.c.trajectory(reply.trajectory_id)).toMatchObject({
      status: 'completed',
      source: 'message',
      task_name: 'helper',
    });
    const read = await inbox.c.post(`${inbox.path}/messages/${reply.id}/read`);
    expect(read).toMatchObject({ status: 'read', read_at: expect.any(String) });
    expect(await inbox.events('thread.created')).toEqual([
      { thread_id: sent.thread_id, agent_id: inbox.id, agent: 'helper', channel: 'api' },
    ]);
    const added = await inbox.events('thread.message_added');
    expect(added.map(({ message }) => message.id)).toEqual([sent.id, reply.id]);
  });

  it('is listed by cursor and by filter', async () => {
    const inbox = await newInbox(rondo, mock);
    for (const text of ['a', 'b']) await inbox.replyTo(await inbox.send(text));
    const ids = (await inbox.list()).map((one) => one.id);
    const page = async (query: string) => {
      const { messages, has_more } = await inbox.c.get(`${inbox.path}/messages?${query}`);
      return [messages.map((one: any) => one.content).join(), has_more];
    };
    expect(await page('limit=3')).toEqual(['a,Re: a,b', true]);
    expect(await page(`after=${ids[1]}&limit=2`)).toEqual(['b,Re: b', false]);
    expect(await page(`before=${ids[3]}&limit=2`)).toEqual(['Re: a,b', true]);
    expect(await page(`after=${ids[0]}&before=${ids[3]}`)).toEqual(['Re: a,b', false]);
    expect(await page('status=read')).toEqual(['a,b', false]);
    expect(await page('channel=discord')).toEqual(['', false]);
  });

  it('is stored once for one Idempotency-Key', async () => {
    const { c, path, list } = await newInbox(rondo, mock);
    const post = (content: string) =>
      c.request('POST', `${path}/messages`, { content }, { 'Idempotency-Key': 'k' });
    const replies = await Promise.all([post('once'), post('once'), post('once')]);
    expect(new Set(replies.map(({ body }) => body.id)).size).toBe(1);
    expect((await post('other')).body.code).toBe('idempotency_key_reused');
    expect((await list()).filter((one) => one.role === 'user')).toHaveLength(1);
  });

  it('is refused with the cause when it is bad, or is not for the caller to send', async () => {
    const inbox = await newInbox(rondo, mock);
    const url = `${inbox.path}/messages`;
    const refused: [object, number, string][] = [
      [{}, 400, 'content is required'],
      [{ content: ' \n' }, 400, 'content must not be empty'],
      [{ content: 'x', channel: 'slack' }, 400, 'channel must be'],
      [{ content: 'x', queue_mode: 'now' }, 400, 'queue_mode must be'],
      [{ content: 'x', metadata: [] }, 400, 'metadata must be'],
      [{ content: 'x', reply_to_id: 'nope' }, 400, 'reply_to_id must be'],
      [{ content: 'x'.repeat(5001) }, 413, 'RONDO_MAX_MESSAGE_CHARS'],
      [{ content: 'x', channel: 'discord' }, 409, 'No Discord account'],
    ];
    for (const [body, status, cause] of refused) {
      const reply = await inbox.c.request('POST', url, body);
      expect([reply.status, reply.body.detail]).toEqual([status, expect.stringContaining(cause)]);
    }
    for (const query of ['limit=0', 'limit=101', 'after=nope', 'status=lost']) {
      expect((await inbox.c.request('GET', `${url}?${query}`)).status).toBe(400);
    }
    const [stranger, reader] = [await rondo.collection(), await inbox.key({ read_only: true })];
    expect((await stranger.request('POST', url, { content: 'x' })).status).toBe(404);
    for (const part of ['messages', 'inbox', 'channels', 'discord/status']) {
      expect((await stranger.request('GET', `${inbox.path}/${part}`)).status).toBe(404);
    }
    expect((await reader.request('POST', url, { content: 'x' })).status).toBe(403);
    const link = await inbox.c.request('POST', `${inbox.path}/discord/link`);
    expect(link.body.code).toBe('discord_not_configured');
    expect(await inbox.list()).toEqual([]);
  });
});

describe.concurrent('the queue', () => {
  it('hands all that waited to the next turn, and has a depth and a limit', async () => {
    const inbox = await busyInbox(rondo, mock);
    const queued = [];
    for (const text of 'abcde') queued.push(await inbox.send(text));
    expect(await inbox.state()).toMatchObject({ queue_depth: 5, turns: [{ channel: 'api' }] });
    const full = await inbox.c.request('POST', `${inbox.path}/messages`, { content: 'f' });
    expect([full.status, full.headers.get('retry-after')]).toEqual([429, '10']);
    inbox.release();

    expect((await inbox.replyTo(queued[0])).reply_to_id).toBe(queued[4].id);
    expect(inbox.requests.map(dialogueOf)).toEqual([
      ['slow'],
      ['slow', 'Re: slow', 'a\n\nb\n\nc\n\nd\n\ne'],
    ]);
    expect(await inbox.state()).toMatchObject({ queue_depth: 0, turns: [] });
  });

  it('lets an interrupt cancel the turn in flight and go first', async () => {
    const inbox = await busyInbox(rondo, mock);
    const cancelled = (await inbox.get(inbox.slow)).trajectory_id;
    const waiting = await inbox.send('waiting');
    const urgent = await inbox.send('urgent', { queue_mode: 'interrupt' });
    await inbox.replyTo(waiting);
    inbox.release();

    expect((await inbox.c.trajectory(cancelled)).status).toBe('cancelled');
    expect(dialogueOf(inbox.requests[1])).toEqual([
      'slow',
      '[Interrupted before answering.]',
      'urgent',
    ]);
    const replies = (await inbox.list()).filter((one) => one.role === 'assistant');
    expect(replies.map((one) => [one.content, one.reply_to_id])).toEqual([
      ['Re: urgent', urgent.id],
      ['Re: waiting', waiting.id],
    ]);
    expect(await inbox.get(inbox.slow)).toMatchObject({
      interrupted: true,
      trajectory_id: replies[0].trajectory_id,
    });
  });

  it("comes back to a message that somebody else's interrupt cut short", async () => {
    const inbox = await busyInbox(rondo, mock);
    await inbox.c.patch(`${inbox.path}/inbox`, {
      ...(await inbox.state()),
      queue_mode: 'interrupt',
    });
    const urgent = await (
      await inbox.key({})
    ).post(`${inbox.path}/messages`, { content: 'urgent' });
    expect(urgent.queue_mode).toBe('interrupt');
    await inbox.replyTo(urgent);
    inbox.release();
    expect((await inbox.replyTo(inbox.slow)).content).toBe('Re: slow');
    expect(dialogueOf(inbox.requests.at(-1))).toEqual(['urgent', 'Re: urgent', 'slow']);
  });

  it("never lends a limited key another sender's tools", async () => {
    const inbox = await busyInbox(rondo, mock, { tools: ['ask_user', 'run_task'] });
    const limited = await inbox.key({ tools: ['ask_user'] });
    await inbox.send('full');
    const last = await limited.post(`${inbox.path}/messages`, { content: 'limited' });
    inbox.release();
    await inbox.replyTo(last);
    expect(inbox.requests.slice(1).map((one) => [dialogueOf(one).at(-1), toolNames(one)])).toEqual([
      ['full', ['ask_user', 'run_task']],
      ['limited', ['ask_user']],
    ]);
  });

  it('tells the sender of a failed turn, and goes on', async () => {
    const inbox = await newInbox(rondo, mock, (text) =>
      text === 'bad' ? refuse(400, 'Not allowed') : undefined,
    );
    const bad = await inbox.send('bad');
    const error = expect.stringContaining('Not allowed');
    expect(await inbox.replyTo(bad)).toMatchObject({ role: 'assistant', content: error, error });
    expect(await inbox.get(bad)).toMatchObject({ outcome: 'failed', error });
    await inbox.replyTo(await inbox.send('good'));
    expect(dialogueOf(inbox.requests.at(-1))).toEqual(['good']);
  });

  it('goes on after an operator terminates a turn and the inbox', async () => {
    const inbox = await busyInbox(rondo, mock);
    const next = await inbox.send('next');
    const { workflow_id, turns } = await inbox.state();
    const turn = await inbox.c.trajectory(turns[0].trajectory_id);
    for (const id of [workflow_id, turn.workflow_id]) {
      await rondo.temporal.workflow.getHandle(id).terminate();
    }
    expect((await inbox.replyTo(next)).content).toBe('Re: next');
    expect((await inbox.get(inbox.slow)).outcome).toBe('cancelled');
    inbox.release();
  });
});

describe.concurrent('the history', () => {
  const long = (letter: string) => letter.repeat(300);

  it('keeps the newest whole turns that fit the budget', async () => {
    const inbox = await newInbox(rondo, mock, () => say('ok'));
    await inbox.c.patch(`${inbox.path}/inbox`, { context_tokens: 250 });
    for (const letter of 'abc') await inbox.replyTo(await inbox.send(long(letter)));
    expect(dialogueOf(inbox.requests[2])).toEqual([long('b'), 'ok', long('c')]);
  });

  it('still alternates after an empty reply', async () => {
    const inbox = await newInbox(rondo, mock, () => say(' '));
    for (const text of 'ab') await inbox.replyTo(await inbox.send(text));
    expect(dialogueOf(inbox.requests[1])).toEqual(['a', '[No reply.]', 'b']);
  });

  it('is pruned by retention, but for what waits or is in a turn', async () => {
    const { open, opened } = gate();
    const inbox = await newInbox(rondo, mock, (text) => (text === 'slow' ? opened : undefined));
    await inbox.replyTo(await inbox.send('old'));
    await inbox.send('slow');
    await waitFor(() => inbox.requests.length === 2);
    const queued = await inbox.send('queued');
    const age = "update messages set created_at = now() - interval '31 days' where agent_id = $1";
    await rondo.sql(age, [inbox.id]);
    rondo.deps.sweeper.wake(PRUNE_SWEEP);
    await waitFor(async () => (await inbox.list()).length < 4);
    expect(await inbox.list()).toMatchObject([{ content: 'slow' }, { id: queued.id }]);
    open();
    await waitFor(async () => (await inbox.list()).at(-1).content === 'Re: queued');
  });

  it('shrinks when the model finds it too long, and the message is still answered', async () => {
    const inbox = await newInbox(rondo, mock, (_, { request }) =>
      dialogueOf(request).join('').length > 700
        ? refuse(400, "This model's maximum context length is 200 tokens.")
        : say('ok'),
    );
    for (const letter of 'abc') {
      expect((await inbox.replyTo(await inbox.send(long(letter)))).content).toBe('ok');
    }
    expect((await inbox.state()).effective_context_tokens).toBe(150);
    expect((await inbox.replyTo(await inbox.send('x'.repeat(800)))).error).toContain(
      'context length',
    );
  });
});

describe.concurrent('a question', () => {
  it('appears in the conversation, and the next message answers it', async () => {
    const inbox = await askingInbox(rondo, mock);
    expect(inbox.question).toMatchObject({
      role: 'assistant',
      content: 'Where?\n- staging\n- production',
      reply_to_id: inbox.deploy.id,
    });
    expect((await inbox.send('staging')).reply_to_id).toBe(inbox.question.id);
    expect(await inbox.replyTo(inbox.deploy)).toMatchObject({
      content: 'To staging.',
      reply_to_id: inbox.deploy.id,
    });
    const late = { content: 'production', reply_to_id: inbox.question.id };
    expect((await inbox.c.request('POST', `${inbox.path}/messages`, late)).status).toBe(409);
  });

  it('is not answered by a step, and is withdrawn by an interrupt', async () => {
    const inbox = await askingInbox(rondo, mock);
    const { c } = inbox;
    await c.createTask('t', {
      send: { activity: 'send_message', agent: 'helper', content: 'news' },
    });
    const news = { id: (await c.run('t')).steps.send.outputs.message_id };
    expect(await inbox.get(news)).toMatchObject({ status: 'pending', question_id: null });
    await inbox.send('never mind', { queue_mode: 'interrupt' });
    expect((await inbox.replyTo(news)).content).toBe('Re: news');
    expect(await c.get(`questions/${c.name}`)).toMatchObject([{ status: 'cancelled' }]);
  });
});
