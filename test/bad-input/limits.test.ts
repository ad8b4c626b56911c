import { request as httpRequest } from 'node:http';
import { json } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startOutside, type Outside } from '../support/every-feature-outside.js';
import { operationsOf } from '../support/every-feature-routes.js';
import { ECHO, SECRET } from '../support/every-feature.js';
import { newInstallation, workflowOf } from '../support/rondo.js';
import type { Installation, TestCollection } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';
import { uncappedIn } from './values.js';

const MIB = 1024 * 1024;
const MAX_OPEN_REQUESTS = 50;

let outside: Outside;
let rondo: Installation;
let server: Awaited<ReturnType<Installation['spawn']>>;
let c: TestCollection;
let hookPath: string;

// Every limit but one is at its default. A heap that outgrew its cap would end the process.
beforeAll(async () => {
  outside = await startOutside();
  rondo = await newInstallation(outside.serverEnv);
  server = await rondo.spawn('all', {
    NODE_OPTIONS: '--max-old-space-size=512',
    RONDO_MAX_OPEN_REQUESTS: String(MAX_OPEN_REQUESTS),
  });
  c = await rondo.collection(outside.collectionEnv);
  hookPath = `/hooks/${(await c.post(`hooks/${c.name}`, { name: 'in', secret: SECRET })).id}`;
});
afterAll(() => rondo.close().then(outside.close));

const naming = (setting: string) => expect.stringContaining(setting);

/** Begins a POST, and leaves the writing and ending of its body to the caller. */
function openPost(path: string, headers: object = {}) {
  const request = httpRequest(rondo.url + path, {
    method: 'POST',
    agent: false,
    headers: {
      authorization: `Bearer ${c.token}`,
      connection: 'keep-alive',
      'content-type': path.includes('upload') ? 'multipart/form-data; boundary=x' : 'text/plain',
      'x-webhook-secret': SECRET,
      ...headers,
    },
  });
  request.on('error', () => undefined).flushHeaders();
  const reply = new Promise<{ status?: number; retryAfter?: string; body: any }>((resolve) =>
    request.on('response', async (response) => {
      const {
        statusCode: status,
        headers: { 'retry-after': retryAfter },
      } = response;
      resolve({ status, retryAfter, body: await json(response) });
    }),
  );
  return { request, reply };
}

/** Sends a chunked body that has no end, until the server answers. */
async function sendEndlessly(path: string) {
  const { request, reply } = openPost(path);
  const chunk = Buffer.alloc(MIB, ' ');
  for (;;) {
    const written = new Promise<undefined>((resolve) =>
      request.write(chunk, () => resolve(undefined)),
    );
    const answer = await Promise.race([reply, written]);
    if (!answer) continue;
    request.destroy();
    return answer;
  }
}

describe.each([
  ['RONDO_MAX_JSON_BYTES', 5 * MIB, () => `/api/v1/events/${c.name}`],
  ['RONDO_MAX_HOOK_BYTES', 25 * MIB, () => hookPath],
  ['RONDO_MAX_UPLOAD_BYTES', 100 * MIB, () => '/api/v1/files/upload'],
])('a body over %s', (setting, maxBytes, pathOf) => {
  const refusal = { status: 413, body: { detail: naming(`${maxBytes} bytes (${setting})`) } };

  it('is refused by its length, before any of it is sent', async () => {
    const { request, reply } = openPost(pathOf(), { 'content-length': maxBytes + 1 });
    expect(await reply).toMatchObject(refusal);
    request.destroy();
  });

  it('is refused when it comes in chunks without end', async () => {
    expect(await sendEndlessly(pathOf())).toMatchObject(refusal);
  });
});

describe('a body within its size', () => {
  const listOf = (item: string, bytes: number) =>
    `[${`${item},`.repeat(Math.floor(bytes / (item.length + 1)) - 100)}${item}]`;
  const deliver = (body: string, headers = {}) =>
    c.request('POST', hookPath, body, { authorization: `Bearer ${SECRET}`, ...headers });

  it('may nest 128 levels and no more', async () => {
    const publish = (depth: number) =>
      c.request(
        'POST',
        `events/${c.name}`,
        `{"type":"a","payload":${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}}`,
      );
    expect((await publish(128)).status).toBeLessThan(300);
    for (const reply of [await publish(129), await publish(2e6), await deliver('['.repeat(2e7))]) {
      expect(reply).toMatchObject({
        status: 400,
        body: { detail: naming('RONDO_MAX_JSON_DEPTH') },
      });
    }
  });

  it('cannot fill the heap with millions of small values', async () => {
    const asForm = { 'content-type': 'application/x-www-form-urlencoded' };
    const replies = [
      await c.request('POST', `events/${c.name}`, listOf('0', 5 * MIB)),
      await deliver(listOf('{}', 25 * MIB)),
      await deliver('a&'.repeat(12 * MIB), asForm),
    ];
    for (const { body } of replies) expect(body.detail).toContain('RONDO_MAX_JSON_VALUES');
  });

  it('cannot fill the heap with the parts of a form', async () => {
    const part = '--x\r\nContent-Disposition: form-data; name="files"; filename="a"\r\n\r\n\r\n';
    const type = { 'content-type': 'multipart/form-data; boundary=x' };
    const { body } = await c.request('POST', 'files/upload', `${part.repeat(1e6)}--x--`, type);
    expect(body.detail).toBe('The form has more than 10000 parts.');
  });

  it('cannot fill the heap with complaints about its members', async () => {
    const workflow = { step_configs: {}, steps: Array(900_000).fill('') };
    const task = await c.request('POST', `tasks/${c.name}`, { name: 't', workflow });
    expect(task.body.detail).toContain('RONDO_MAX_STEPS');
    const environment_variables = Object.fromEntries(Array(400_000).fill(0).entries());
    const path = `collections/${c.name}/environment`;
    const { body } = await c.request('PATCH', path, { environment_variables });
    expect(body.detail).toBe('environment_variables must have at most 20000 entries.');
  });

  it('meets a cap on each list and record whose members are checked', async () => {
    const uncapped = (await operationsOf(c)).flatMap(({ name, bodies }) =>
      uncappedIn(bodies['application/json']?.schema, name),
    );
    expect(uncapped).toEqual([]);
  });

  const megabyte = 'a'.repeat(MIB);
  it.each([
    ['tokens', 'RONDO_MAX_BLUEPRINT_TOKENS', listOf('0', 5 * MIB)],
    [
      'aliases',
      'RONDO_MAX_JSON_BYTES',
      `- a: &a ${megabyte}\n${`- b: ${listOf('*a', 500)}\n`.repeat(100)}`,
    ],
    [
      'parameters',
      'RONDO_MAX_JSON_BYTES',
      `kind: Blueprint\nparameters: {a: {default: ${megabyte}}}\n---\nkind: Task\nname: a${'${{ params.a }}'.repeat(10_000)}`,
    ],
  ])('cannot fill the heap with a blueprint’s %s', async (_, setting, yaml) => {
    const type = { 'content-type': 'application/yaml' };
    const { body } = await c.request('POST', `blueprints/${c.name}/apply`, yaml, type);
    expect(body.detail).toContain(setting);
  });
});

describe.concurrent('the limit on', () => {
  const script = async (name: string, code: string) => {
    await c.createTask(name, { code: { activity: 'script', code } });
    return c.run(name);
  };
  const failed = (setting: string) => ({ status: 'failed', error: naming(setting) });

  it('steps refuses the 201st', async () => {
    const save = (count: number) => {
      const steps = Array.from({ length: count }, (_, n) => [`s${n}`, ECHO.say]);
      const task = { name: `steps-${count}`, workflow: workflowOf(Object.fromEntries(steps)) };
      return c.request('POST', `tasks/${c.name}`, task);
    };
    expect((await save(200)).status).toBeLessThan(300);
    expect((await save(201)).body.detail).toContain('RONDO_MAX_STEPS');
  });

  it('a fan-out fails the step before any child starts', async () => {
    await c.createTask('child', ECHO);
    const items = Array<number>(10_001).fill(0);
    const each = { activity: 'list_emit_await', items, task_reference: { task_name: 'child' } };
    await c.createTask('fan-out', { each });
    expect(await c.run('fan-out')).toMatchObject(failed('RONDO_MAX_FAN_OUT'));
    expect((await c.get(`runs/${c.name}?task=child`)).trajectories).toEqual([]);
  });

  it.each([
    ['template', { activity: 'text_template', template: '{{ init_params.a }}'.repeat(10_000) }],
    ['list', { activity: 'text_concatenate', texts: Array(10_000).fill('{{ init_params.a }}') }],
    [
      'separator',
      {
        activity: 'text_concatenate',
        texts: Array(10_000).fill(''),
        separator_path: 'init_params.a',
      },
    ],
    [
      'object',
      { activity: 'set_outputs', outputs: { all: Array(10_000).fill('{{ init_params }}') } },
    ],
  ])('a step’s output stops 10 GB made by its %s', async (name, grow) => {
    await c.createTask(name, { grow });
    const run = await c.run(name, { a: 'a'.repeat(MIB) });
    expect(run.error).toContain('RONDO_MAX_STEP_OUTPUT_BYTES');
  });

  it('a stored value refuses one byte more', async () => {
    const put = (bytes: number) =>
      c.request('PUT', `kv/${c.name}/b/k`, { value: 'a'.repeat(bytes - 2) });
    expect((await put(65_536)).status).toBe(200);
    expect((await put(65_537)).body.detail).toContain('RONDO_MAX_KV_VALUE_BYTES');
  });

  it('a script’s time and memory each end it', async () => {
    const greedy = 'const all = []; for (;;) all.push(new Uint8Array(2 ** 22));';
    expect(await script('greedy', greedy)).toMatchObject(failed('RONDO_SCRIPT_MEMORY_MIB'));
    expect(await script('endless', 'for (;;);')).toMatchObject(failed('RONDO_SCRIPT_TIMEOUT_SECS'));
  });

  it('a chain of events skips the ninth routine', async () => {
    const routines = [];
    for (let n = 0; n < 9; n++) {
      await c.createTask(`link-${n}`, { emit: { activity: 'emit_event', type: `e${n + 1}` } });
      const trigger = { type: 'event', event: `e${n}` };
      routines.push(await c.createRoutine(`link-${n}`, { trigger }));
    }
    await c.post(`events/${c.name}`, { type: 'e0' });
    const { path } = routines[8];
    const fire = await waitFor(async () => (await c.get(`${path}/fires`))[0]);
    expect(fire).toMatchObject({ outcome: 'skipped', detail: naming('RONDO_MAX_EVENT_DEPTH') });
  });

  it('sub-agents stops one that starts itself at the fifth', async () => {
    const agent = { name: 'delegate', system_prompt: 'You delegate.', tools: ['run_task'] };
    await c.post(`agents/${c.name}`, agent);
    await c.run('delegate');
    const { trajectories } = await c.get(`runs/${c.name}?task=delegate`);
    expect(trajectories).toHaveLength(6);
    const path = `trajectory/${c.name}/delegate/${trajectories[0].trajectory_id}/transcript`;
    expect(JSON.stringify(await c.get(path))).toContain('RONDO_MAX_SUB_AGENT_DEPTH');
  });
});

describe('overload', () => {
  /** Keeps the requests unfinished until one is refused, then drops them all. */
  async function firstReplyTo(posts: ReturnType<typeof openPost>[]) {
    const reply = await Promise.race(posts.map((post) => post.reply));
    for (const { request } of posts) request.destroy();
    return reply;
  }
  const busy = (setting: string) => ({
    status: 503,
    retryAfter: '1',
    body: { detail: naming(setting) },
  });

  it('by bodies gives 503', async () => {
    const body = Buffer.alloc(90 * MIB);
    const posts = [1, 2, 3].map(() => openPost('/api/v1/files/upload'));
    for (const { request } of posts) request.write(body);
    expect(await firstReplyTo(posts)).toMatchObject(busy('RONDO_MAX_BUFFERED_BYTES'));
  });

  it('does not come of bodies that are announced and never sent', async () => {
    const announce = () => openPost('/api/v1/files/upload', { 'content-length': 100 * MIB });
    const posts = [announce(), announce()];
    await waitFor(() => c.get('health'));
    const type = { 'content-type': 'multipart/form-data; boundary=x' };
    const reply = await c.request('POST', 'files/upload', Buffer.alloc(60 * MIB), type);
    for (const { request } of posts) request.destroy();
    expect(reply.body.code).toBe('invalid_form');
  });

  it('by open requests gives 503', async () => {
    const posts = Array.from({ length: MAX_OPEN_REQUESTS + 1 }, () => openPost(hookPath));
    expect(await firstReplyTo(posts)).toMatchObject(busy('RONDO_MAX_OPEN_REQUESTS'));
  });

  it('leaves a server that works as before', async () => {
    await waitFor(() => c.get('health'));
    const form = new FormData();
    form.append('files', new Blob([Buffer.alloc(MIB)]), 'zeros');
    expect(await c.post('files/upload', form)).toMatchObject({ count: 1 });
    await c.createTask('after', ECHO);
    expect(await c.run('after')).toMatchObject({ status: 'completed' });
    expect(server.output()).not.toContain('"level":"error"');
  });
});
