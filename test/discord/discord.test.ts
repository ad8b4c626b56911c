import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { useMockModel } from '../support/agents.js';
import { refusals, startDiscord, type DiscordUser, type MockDiscord } from '../support/discord.js';
import { dialogueOf, gate, newInbox, type TestInbox } from '../support/inbox.js';
import { refuse, say, use } from '../support/mock-model.js';
import { newInstallation, type Installation } from '../support/rondo.js';
import { freePort, waitFor } from '../support/wait.js';

const mock = useMockModel();
let discord: MockDiscord;
let rondo: Installation;
let processes: { stop(): Promise<void> }[];

// Two Rondos hear every message, in every test.
beforeAll(async () => {
  discord = await startDiscord();
  rondo = await newInstallation(discord.env);
  processes = [await rondo.start(), await rondo.start('api', { PORT: String(await freePort()) })];
  await waitFor(() => discord.connected() === 2);
});
afterAll(() => rondo.close().then(discord.close));

const codeFor = async ({ c, path }: TestInbox, body?: object): Promise<string> =>
  (await c.post(`${path}/discord/link`, body)).code;

/** Writes to the bot, and gives the next thing that it says. */
function ask(user: DiscordUser, text: string) {
  const before = user.posts.length;
  user.write(text);
  return waitFor(() => user.heard()[before]);
}

async function linked(respond?: Parameters<typeof newInbox>[2], fields?: object, terms?: object) {
  const inbox = await newInbox(rondo, mock, respond, fields);
  const user = discord.user('ada');
  expect(await ask(user, `!link ${await codeFor(inbox, terms)}`)).toContain('Linked to helper');
  user.posts.length = 0;
  return { ...inbox, user };
}

describe.concurrent('linking', () => {
  it('takes a code by direct message, and can be undone', async () => {
    const inbox = await newInbox(rondo, mock);
    const { c, path } = inbox;
    const user = discord.user('ada');
    expect(await c.get(`${path}/discord/status`)).toEqual({ linked: false });
    expect(await ask(user, 'hello there')).toContain('not linked');

    const earliest = Date.now() + 600_000;
    const { code, expires_at } = await c.post(`${path}/discord/link`, { queue_mode: 'interrupt' });
    expect(code).toMatch(/^[A-Z0-9]{6}$/);
    expect(Date.parse(expires_at)).toSatisfy((at) => at >= earliest && at <= Date.now() + 600_000);
    expect(await ask(user, `/link ${code.toLowerCase()}`)).toContain('Linked to helper');

    const account = { discord_user_id: user.id, discord_username: 'ada' };
    const created_at = expect.any(String);
    expect(await c.get(`${path}/discord/status`)).toEqual({
      ...{ linked: true, ...account, queue_mode: 'interrupt', created_at },
    });
    expect((await c.get(`${path}/channels`)).bindings).toEqual([
      { channel: 'api', status: 'active', created_at },
      { channel: 'discord', status: 'active', ...account, created_at },
    ]);
    expect((await c.request('POST', `${path}/discord/link`)).body.code).toBe(
      'discord_already_linked',
    );
    expect(await ask(user, 'link please')).toBe('Re: link please');

    await c.delete(`${path}/discord/unlink`);
    expect(await ask(user, 'still there?')).toContain('not linked');
    expect((await c.get(`${path}/channels`)).bindings).toHaveLength(1);
    expect(await inbox.list()).toMatchObject([{ queue_mode: 'interrupt' }, { role: 'assistant' }]);
    expect(user.posts).toHaveLength(4);
    for (const type of ['connector.connected', 'thread.member_joined', 'thread.member_left']) {
      expect(await inbox.events(type)).toMatchObject([{ agent_id: inbox.id, ...account }]);
    }
  });

  it('refuses a code that is used, replaced or expired', async () => {
    const [first, second] = [await newInbox(rondo, mock), await newInbox(rondo, mock)];
    const [replaced, code] = [await codeFor(first), await codeFor(first)];
    const expired = await codeFor(second);
    await rondo.sql('update discord_codes set expires_at = now() where agent_id = $1', [second.id]);
    const rivals = [discord.user('ada'), discord.user('bob')];
    const answers = await Promise.all(rivals.map((user) => ask(user, code)));
    expect(answers.filter((answer) => answer.startsWith('Linked'))).toHaveLength(1);
    for (const bad of [code, replaced, expired]) {
      expect(await ask(discord.user('eve'), `!link ${bad}`)).toContain('wrong, used or expired');
    }
  });

  it('stops an account after five wrong guesses, even at the right code', async () => {
    const code = await codeFor(await newInbox(rondo, mock));
    const guesser = discord.user('eve');
    for (let n = 0; n < 5; n++) expect(await ask(guesser, `!link 00000${n}`)).toContain('is wrong');
    expect(await ask(guesser, `!link ${code}`)).toContain('Too many');
    expect(await ask(discord.user('ada'), `!link ${code}`)).toContain('Linked');
  });

  it('moves an account to another agent, and shows the next one none of its history', async () => {
    const [first, second] = [await linked(), await newInbox(rondo, mock)];
    await ask(first.user, 'my secret');
    expect(await ask(first.user, `!link ${await codeFor(second)}`)).toContain('in place of');
    const next = discord.user('bob');
    await ask(next, `!link ${await codeFor(first)}`);
    await ask(next, 'hi');
    expect(dialogueOf(first.requests.at(-1))).toEqual(['hi']);
    expect(await ask(first.user, '!unlink')).toContain('Unlinked');
    expect(await second.c.get(`${second.path}/discord/status`)).toEqual({ linked: false });
  });
});

describe.concurrent('a conversation', () => {
  it('has its own history and its own turns, and each message is handled once', async () => {
    const { open, opened } = gate();
    const inbox = await linked((text) => (text === 'on the API' ? opened : undefined));
    const busy = await inbox.send('on the API');
    expect(await ask(inbox.user, 'one')).toBe('Re: one');
    open();
    await inbox.replyTo(busy);
    await inbox.replyTo(await inbox.send('for Discord', { channel: 'discord' }));

    expect(dialogueOf(inbox.requests.at(-1))).toEqual(['one', 'Re: one', 'for Discord']);
    await waitFor(async () => (await inbox.list('status=pending')).length === 0);
    expect(inbox.user.heard()).toEqual(['Re: one', 'Re: for Discord']);
    expect(await inbox.list('channel=discord')).toMatchObject([
      { content: 'one', author: 'discord:ada', metadata: { discord_user_id: inbox.user.id } },
      { content: 'Re: one', status: 'delivered' },
      { content: 'for Discord' },
      { content: 'Re: for Discord', status: 'delivered' },
    ]);
  });

  it('gets a long reply in order, once and with mentions off, through errors', async () => {
    const essay = Array.from({ length: 500 }, (_, n) => `@everyone ${n}`).join('\n');
    const { user, list } = await linked(() => say(essay));
    const { outage, rateLimit } = refusals;
    user.troubles.push(rateLimit, null, 'lose_reply', outage, outage, outage, outage);
    user.write('write a lot');
    await waitFor(async () => (await list())[1]?.status === 'delivered');
    expect(user.posts).toHaveLength(4);
    expect(user.heard().join('')).toBe(essay);
    for (const post of user.posts) expect(post.allowed_mentions).toEqual({ parse: [] });
  });

  it('goes on after a reply that Discord refuses, and tells of a failed turn', async () => {
    const { user, list } = await linked((text) => (text === 'bad' ? refuse(400, 'No') : undefined));
    user.troubles.push(refusals.cannotMessage);
    user.write('one');
    const refused = await waitFor(async () => (await list()).find((one) => one.error));
    expect(refused).toMatchObject({ outcome: 'undeliverable', content: 'Re: one' });
    expect(refused.error).toContain('Cannot send messages to this user');
    expect(await ask(user, 'bad')).toContain('I could not answer');
    expect(await ask(user, '')).toContain('only read text');
  });

  it.each(['collect', 'interrupt'])(
    'carries a question and its answer, in %s mode',
    async (queue_mode) => {
      const { user, c } = await linked(
        (_, { results }) =>
          results[0] ? say(`To ${results[0]}.`) : use(['ask_user', { question: 'Where?' }]),
        { tools: ['ask_user'] },
        { queue_mode },
      );
      expect(await ask(user, 'deploy')).toBe('Where?');
      expect(await ask(user, 'staging')).toBe('To staging.');
      expect(await c.get(`questions/${c.name}`)).toMatchObject([{ answered_by: 'discord:ada' }]);
    },
  );
});

it('hears what was written while the connection was cut, or no Rondo was running', async () => {
  const { user, list } = await linked();
  discord.disconnect();
  expect(await ask(user, 'cut')).toBe('Re: cut');
  discord.disconnect({ forget: true });
  expect(await ask(user, 'session lost')).toBe('Re: session lost');

  await Promise.all(processes.map((one) => one.stop()));
  await waitFor(() => discord.connected() === 0);
  const missed = Array.from({ length: 110 }, (_, n) => `missed ${n}`);
  for (const text of missed) user.write(text);
  user.troubles.push(...Array(4).fill(refusals.outage));
  await rondo.start();
  await waitFor(() => user.heard().at(-1)?.endsWith('missed 109'));
  const written = (await list()).filter((one) => one.role === 'user').map((one) => one.content);
  expect(written).toEqual(['cut', 'session lost', ...missed]);
});
