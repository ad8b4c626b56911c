import { request } from 'node:http';
import { describe, expect, it } from 'vitest';
import { apiClient, useRondo, workflowOf } from '../support/rondo.js';

const rondo = useRondo({
  RONDO_MAX_JSON_BYTES: '100000',
  RONDO_MAX_UPLOAD_BYTES: '3000000',
  RONDO_MAX_STEPS: '3',
});

const say = { activity: 'text_echo', text: '{{ init_params.text }}' };

async function withTask() {
  const c = await rondo.collection();
  await c.createTask('t', { say });
  return c;
}

function formOf(...files: [name: string, content: Buffer | string][]) {
  const form = new FormData();
  for (const [name, content] of files) form.append('files', new Blob([content]), name);
  return form;
}

describe.concurrent('request bodies', () => {
  const json = JSON.stringify({ init_params: { text: 'Grüße 🎉' } });

  it.for([
    ['a byte-order mark', Buffer.from(`\uFEFF${json}`)],
    ['UTF-16LE', Buffer.from(`\uFEFF${json}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\uFEFF${json}`, 'utf16le').swap16()],
    ['UTF-16 with no mark', Buffer.from(json, 'utf16le')],
    ['plain UTF-8', Buffer.from(json)],
  ] as const)('are read with %s, whatever their Content-Type', async ([, bytes]) => {
    const c = await withTask();
    const reply = await c.post(`run-sync/${c.name}/t`, bytes, {
      'content-type': 'application/x-www-form-urlencoded',
    });
    expect(reply.result.text).toBe('Grüße 🎉');
  });

  it.for([
    ['{"init_params": ', 400, 'not valid JSON'],
    ['[]', 400, 'must be of type object, not array'],
    ['{"init_params": 5}', 400, 'init_params must be a JSON object'],
    ['{"params": {}}', 400, 'Unknown field: params.'],
    [Buffer.from('{"init_params": {"text": "Grüße"}}', 'latin1'), 400, 'not valid UTF-8'],
    [`{"init_params": {"a": ${'['.repeat(200)}${']'.repeat(200)}}}`, 400, 'RONDO_MAX_JSON_DEPTH'],
    [JSON.stringify({ init_params: { text: 'x'.repeat(100_000) } }), 413, 'RONDO_MAX_JSON_BYTES'],
  ] as const)('are refused with their cause (%#)', async ([body, status, cause]) => {
    const c = await withTask();
    const reply = await c.request('POST', `run/${c.name}/t`, body);
    expect(reply).toMatchObject({
      status,
      body: { detail: expect.stringContaining(cause), code: expect.any(String) },
    });
    expect((await c.get(`runs/${c.name}`)).total).toBe(0);
  });

  it('are cut off at the limit when they come in chunks that never end', async () => {
    const c = await withTask();
    const headers = { authorization: `Bearer ${c.token}` };
    const status = await new Promise((resolve, reject) => {
      const outgoing = request(
        `${rondo.url}/api/v1/run/${c.name}/t`,
        { method: 'POST', headers },
        (reply) => {
          resolve(reply.statusCode);
          outgoing.destroy();
        },
      );
      outgoing.on('error', reject).write(Buffer.alloc(150_000, ' '));
    });
    expect(status).toBe(413);
  });

  it('may hold NUL anywhere', async () => {
    const c = await withTask();
    expect((await c.put(`tasks/${c.name}/t`, { description: 'a\u0000b' })).description).toBe(
      'a\uFFFDb',
    );
    expect((await c.request('GET', `tasks/${c.name}/%00`)).status).toBe(404);
  });
});

describe.concurrent('a workflow', () => {
  const other = (config: object) => workflowOf({ first: say, bad: config, last: say });

  it.for([
    [other({ activity: 'teleport' }), 'Step "bad": "teleport" is not a step type'],
    [{ steps: ['bad'], step_configs: {} }, 'Step "bad": it has no entry in step_configs'],
    [{ steps: ['bad', 'bad'], step_configs: { bad: say } }, 'Step "bad": it is listed twice'],
    [
      other({ ...say, text_path: 'last.outputs.text' }),
      'Step "bad": last.outputs.text reads from the later step "last"',
    ],
    [
      other({ ...say, text: '{{ bad.outputs.text }}' }),
      'Step "bad": bad.outputs.text reads from itself',
    ],
    [
      other({ ...say, when_path: 'frist.outputs.text' }),
      'Step "bad": frist.outputs.text starts with neither',
    ],
    [
      other({ ...say, text: '{{ first.text }}' }),
      'Step "bad": first.text must go on with one of outputs',
    ],
    [other({ ...say, text: '{{ secrets.KEY }}' }), 'Step "bad": secrets.KEY is not allowed'],
    [
      other({
        activity: 'list_emit_await',
        items: [1],
        child_workflow_name: 'child',
        data_mapping: { a: '{{ item }}{{ last.outputs.text }}' },
      }),
      'Step "bad": last.outputs.text reads from the later step',
    ],
    [other({ activity: 'text_echo' }), 'Step "bad": text is required'],
    [other({ activity: 'sleep', seconds: 'long' }), 'Step "bad": seconds must be of type number'],
    [other({ activity: 'http', url: 'ftp://x' }), 'Step "bad": url must be an http or https URL'],
    [other({ ...say, retry: { attempts: 2 } }), 'Step "bad": Unknown field: retry.attempts'],
    [workflowOf({ a: say, b: say, c: say, d: say }), 'RONDO_MAX_STEPS'],
    [workflowOf({}), 'must name at least one step'],
  ] as const)('is refused when saved (%#)', async ([workflow, cause]) => {
    const c = await rondo.collection();
    const reply = await c.request('POST', `tasks/${c.name}`, { name: 't', workflow });
    expect(reply).toMatchObject({ status: 400, body: { detail: expect.stringContaining(cause) } });
  });

  it('keeps keys that other tools wrote, and survives a GET sent back', async () => {
    const c = await rondo.collection();
    const workflow = { ...workflowOf({ say: { ...say, depends_on: [] } }), version: '2' };
    const task = await c.post(`tasks/${c.name}`, {
      name: 'Mixed',
      workflow,
      has_file_uploads: true,
    });
    expect(task.workflow).toEqual(workflow);
    expect(await c.put(`tasks/${c.name}/mixed`, task)).toEqual({
      ...task,
      updated_at: expect.any(String),
    });
    expect((await c.request('POST', `tasks/${c.name}`, { name: 'MIXED', workflow })).status).toBe(
      409,
    );
  });
});

describe.concurrent('keys', () => {
  it('are stored hashed, may be read-only, and stop working when revoked', async () => {
    const c = await withTask();
    const key = await c.post(`collections/${c.name}/keys`, { name: 'viewer', read_only: true });
    const viewer = apiClient(rondo.url, key.token);
    expect(JSON.stringify(await rondo.sql('select * from api_keys'))).not.toContain(key.token);
    expect(JSON.stringify(await c.get(`collections/${c.name}/keys`))).not.toContain(key.token);
    expect(await viewer.get('collections')).toMatchObject([{ name: c.name }]);
    expect((await viewer.request('POST', `run/${c.name}/t`)).status).toBe(403);
    expect((await c.request('POST', 'collections', { name: 'mine' })).status).toBe(403);
    await c.delete(`collections/${c.name}/keys/${key.id}`);
    expect((await viewer.request('GET', 'collections')).status).toBe(401);
  });

  it("find nothing of another collection's by id", async () => {
    const [c, stranger] = [await withTask(), await withTask()];
    const run = await c.run('t', { text: 'x' });
    const { file_paths } = await c.post('files/upload', formOf(['a.txt', 'private']));
    await stranger.createTask('steal', {
      read: { activity: 'read_text_file', path: file_paths[0] },
    });
    for (const path of [
      `workflows-logs/${run.workflow_id}`,
      `file/${file_paths[0]}`,
      `db/trajectory/${stranger.name}/t/${run.trajectory_id}`,
    ]) {
      expect([path, (await stranger.request('GET', path)).status]).toEqual([path, 404]);
    }
    expect((await stranger.run('steal')).error).toContain('There is no file');
  });
});

it('merges, masks and encrypts an environment', async () => {
  const c = await rondo.collection({ KEEP: 'kept-secret', DROP: 'dropped-secret' });
  const path = `collections/${c.name}/environment`;
  const changed = await c.patch(path, { environment_variables: { DROP: null, NEW: 'new-secret' } });
  expect(changed.environment_variables).toEqual({ KEEP: '********', NEW: '********' });
  await c.patch(path, await c.get(path));
  const [{ environment }] = await rondo.sql('select environment from collections where id = $1', [
    c.id,
  ]);
  expect(environment).not.toContain('secret');
  expect(rondo.deps.vault.openRecord(environment)).toEqual({
    KEEP: 'kept-secret',
    NEW: 'new-secret',
  });
});

describe.concurrent('files', () => {
  it('come back byte for byte, also when two share a name', async () => {
    const c = await rondo.collection();
    const large = Buffer.from(Array.from({ length: 2_200_000 }, (_, index) => index % 251));
    const upload = await c.post(
      'sandbox/upload',
      formOf(['résumé 1.bin', large], ['résumé 1.bin', ''], ['../../x.txt', 'x']),
    );
    expect(upload.file_paths.map((path) => path.split('/').slice(3).join('/'))).toEqual([
      'résumé 1.bin',
      '2-résumé 1.bin',
      'x.txt',
    ]);
    const headers = { authorization: `Bearer ${c.token}` };
    const download = await fetch(`${rondo.url}/api/v1/file/${upload.file_paths[0]}`, { headers });
    expect(download.headers.get('content-disposition')).toContain(
      "filename*=UTF-8''r%C3%A9sum%C3%A9%201.bin",
    );
    expect(large.equals(Buffer.from(await download.arrayBuffer()))).toBe(true);
    expect(await c.get(`file/${upload.file_paths[1]}`)).toBe('');
  });

  it('reach a run as file_paths, and are read in any Unicode encoding', async () => {
    const c = await rondo.collection();
    await c.createTask('t', {
      read: { activity: 'read_text_file', path_path: 'init_params.file_paths[0]' },
    });
    const reply = await c.post(
      `run-sync/${c.name}/t`,
      formOf(['a.txt', Buffer.from('\uFEFFhé', 'utf16le')]),
    );
    expect(reply.result).toEqual({ text: 'hé' });
  });

  it('are refused when absent or too large', async () => {
    const c = await rondo.collection();
    expect((await c.request('POST', 'files/upload', new FormData())).body.detail).toContain(
      'at least one file',
    );
    expect((await c.request('POST', 'files/upload', {})).body.detail).toContain('multipart');
    const tooLarge = await c.request(
      'POST',
      'files/upload',
      formOf(['a', Buffer.alloc(3_000_001)]),
    );
    expect(tooLarge).toMatchObject({
      status: 413,
      body: { detail: expect.stringContaining('RONDO_MAX_UPLOAD_BYTES') },
    });
  });
});

it('describes itself without a token', async () => {
  const anybody = apiClient(rondo.url);
  expect(await anybody.get('health')).toMatchObject({
    status: 'healthy',
    postgres: 'up',
    temporal: 'up',
    worker: 'up',
  });
  expect((await anybody.get('step-templates/sleep')).parameters.required).toEqual(['seconds']);

  const { paths } = await anybody.get('/openapi.json');
  const { schema } =
    paths['/api/v1/routines/{collection}/{task}'].post.requestBody.content['application/json'];
  expect(schema).toMatchObject({
    required: ['name'],
    additionalProperties: false,
    properties: { cadence: {} },
  });

  const page: string = await anybody.get('/docs');
  const assets = [...page.matchAll(/(?:src|href)="(?!data:)([^"]+)"/g)].map(([, path]) => path!);
  expect(assets).toHaveLength(3);
  for (const path of assets) expect(await anybody.get(path)).not.toBe('');
});
