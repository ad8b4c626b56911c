import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ensureSenderTask } from '../../src/agent-schedules/sender-task.js';
import { getAgent } from '../../src/agents/store.js';
import { readBlueprintFiles } from '../../src/cli/client/blueprint-files.js';
import { packagePath } from '../../src/platform/package-path.js';
import { cli, settingsOf, useFolders } from '../cli/client-support.js';
import { apiClient, unique, useRondo } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

const rondo = useRondo();
const folderOf = useFolders();

const TASK = `name: hello
workflow:
  init_params: { name: world }
  steps: [greet]
  step_configs:
    greet:
      activity: text_template
      template: Grüße, {{ init_params.name }}!
`;
const ROUTINE = 'name: yearly\ntask: hello\ncadence: { type: cron, expression: 0 9 1 1 * }\n';

/** One of each kind, with each before what it needs. */
const EVERY_KIND = {
  'routines/yearly.yaml': `${ROUTINE}description: Once a year\ncatchup_window_secs: 60\n`,
  'routines/orders.json':
    '{"name": "orders", "task": "writer", "trigger": {"type": "webhook", "hook": "shop"}}',
  'hooks/shop.yaml': 'name: shop\nrate_limit: { per_minute: 10 }\n',
  'tasks/hello.yaml': TASK,
  'agents/writer.yaml': `name: writer
systemPrompt: |
  Write, and leave $\${{ params.this }} alone.
model:
  name: gemini-2.5-flash
  temperature: 1.0
  maxSteps: 20
  nativeTools:
    - google_search
tools:
  - search
flowType: single
visibility: project
output_schemas: [note]
`,
  'note.yaml':
    'kind: AgentMessageSchema\nid: note\ndescription: A note\nschema: { type: object }\n',
  'skills/tone/SKILL.md': '---\nname: tone\ndescription: How to write\n---\n\nBe brief.\n',
};

async function setUp(environment?: Record<string, string>) {
  const c = await rondo.collection(environment);
  const attempt = (files: Record<string, string>, options = {}) =>
    c.request('POST', `blueprints/${c.name}/apply`, {
      files: Object.entries(files).map(([path, content]) => ({ path, content })),
      ...options,
    });
  async function apply(files: Record<string, string>, options = {}): Promise<any[]> {
    const { status, body } = await attempt(files, options);
    if (status !== 200) throw new Error(body.detail);
    return body.changes;
  }
  const exported = (): Promise<string> => c.get(`blueprints/${c.name}/export`);
  /** What the API says of the collection; without `exact`, less what no two collections share. */
  async function state({ exact = false } = {}) {
    const own = /^(\w*_at|id|url|collection_\w+|schedule_id|routine_id|warnings)$/;
    const kinds = ['tasks', 'agents', 'schemas', 'skills', 'hooks', 'routines'];
    const lists = await Promise.all(kinds.map((kind) => c.get(`${kind}/${c.name}`)));
    const keeps = (field: string) =>
      exact ? !/^(warnings|next_run_at)$/.test(field) : !own.test(field);
    return lists.map((rows) =>
      rows
        .map((row: object) =>
          Object.fromEntries(Object.entries(row).filter(([field]) => keeps(field))),
        )
        .sort((a: any, b: any) => String(a.name).localeCompare(b.name)),
    );
  }
  return { c, attempt, apply, exported, state };
}

const actionsOf = (changes: any[]) => new Set(changes.map((change) => change.action));
const only = (action: string) => new Set([action]);

describe('applying', () => {
  it('creates every kind, and a second time changes nothing', async () => {
    const { c, apply, state } = await setUp();
    const changes = await apply(EVERY_KIND);
    expect(changes.map(({ action, kind }) => `${action} ${kind}`)).toEqual(
      ['Schema', 'Skill', 'Agent', 'Task', 'Hook', 'Routine', 'Routine'].map(
        (kind) => `create ${kind}`,
      ),
    );
    expect((await c.run('hello')).steps.greet.outputs.text).toBe('Grüße, world!');
    expect(await c.get(`agents/${c.name}/writer`)).toMatchObject({
      system_prompt: 'Write, and leave ${{ params.this }} alone.\n',
      max_steps: 20,
      model: { native_tools: ['google_search'] },
    });
    const before = await state({ exact: true });
    expect(actionsOf(await apply(EVERY_KIND, { upgrade: true, prune: true }))).toEqual(
      only('unchanged'),
    );
    expect(await state({ exact: true })).toEqual(before);
  });

  it("fires what it made, and shows a new hook's secret once", async () => {
    const { c, apply } = await setUp();
    const [, hook] = await apply({
      'all.yaml': `${TASK}---\nkind: Hook\nname: shop
---\n{name: tick, task: hello, cadence: {type: interval, every_secs: 1}}
---\n{name: order, task: hello, trigger: {type: webhook, hook: shop}}`,
    });
    await apiClient(rondo.url, hook.secret).post(new URL(hook.url).pathname, {});
    for (const name of ['tick', 'order']) {
      await waitFor(async () => (await c.get(`routines/${c.name}/hello/${name}/runs`))[0]);
    }
    const { schedule_id } = await c.get(`routines/${c.name}/hello/tick`);
    await apply({ 'task.yaml': TASK }, { prune: true });
    const schedule = rondo.temporal.schedule.getHandle(schedule_id);
    await waitFor(() =>
      schedule.describe().then(
        () => false,
        (error) => error.name === 'ScheduleNotFoundError',
      ),
    );
  });

  it('changes what exists only with upgrade, and then drops the fields left out', async () => {
    const { apply, state } = await setUp();
    await apply(EVERY_KIND);
    const plain = {
      ...EVERY_KIND,
      'routines/yearly.yaml': ROUTINE,
      'hooks/shop.yaml': 'name: shop',
      'agents/writer.yaml': 'name: writer\nsystem_prompt: Write.\nmodel: openai/gpt-4o',
      'note.yaml': 'id: note\nschema: { type: object }',
    };
    const before = await state({ exact: true });
    expect(actionsOf(await apply(plain))).toEqual(new Set(['skip', 'unchanged']));
    const planned = await apply(plain, { upgrade: true, dry_run: true });
    expect(planned.find(({ name }) => name === 'hello/yearly').diff).toContain(
      '\n-description: Once a year\n',
    );
    expect(await state({ exact: true })).toEqual(before);

    expect(await apply(plain, { upgrade: true })).toEqual(planned);
    const fresh = await setUp();
    await fresh.apply(plain);
    const withoutUnset = (value: unknown) =>
      JSON.parse(JSON.stringify(value, (_, one) => one ?? undefined));
    expect(withoutUnset(await state())).toEqual(withoutUnset(await fresh.state()));
  });

  it("leaves an operator's pause alone unless it gives a status", async () => {
    const { c, apply } = await setUp();
    await apply({ 't.yaml': TASK, 'r.yaml': ROUTINE });
    await c.post(`routines/${c.name}/hello/yearly/pause`);
    expect(actionsOf(await apply({ 'r.yaml': ROUTINE }, { upgrade: true }))).toEqual(
      only('unchanged'),
    );
    await apply({ 'r.yaml': `${ROUTINE}status: running` }, { upgrade: true });
    expect((await c.get(`routines/${c.name}/hello/yearly`)).status).toBe('running');
  });

  it('reports every problem by file and line, and changes nothing', async () => {
    const { attempt, exported } = await setUp();
    const { status, body } = await attempt({
      ...EVERY_KIND,
      'bad.yaml': TASK.replace('hello', 'bad').replace('init_params.name', 'later.outputs.x'),
      'follows-bad.yaml': ROUTINE.replace('hello', 'bad'),
      'routines/yearly.yaml': `${ROUTINE}init_params_overrides:\n  name: a\n  nmae: b`,
      'lost.yaml': ROUTINE.replace('hello', 'nope'),
    });
    expect(status).toBe(400);
    expect(body.problems).toMatchObject([
      { file: 'bad.yaml', line: 6, code: 'invalid_workflow' },
      { file: 'routines/yearly.yaml', line: 6, code: 'unknown_init_params' },
      { file: 'lost.yaml', line: 2, code: 'task_not_found' },
    ]);
    expect(await exported()).toBe('');
  });

  it('deletes only with prune, and nothing that is still needed', async () => {
    const { c, apply, exported } = await setUp();
    await apply(EVERY_KIND);
    const whole = await exported();
    await apply({ 't.yaml': TASK }, { upgrade: true });
    await apply({ 't.yaml': TASK }, { prune: true, dry_run: true });
    const { 'hooks/shop.yaml': hook, ...withoutHook } = EVERY_KIND;
    await expect(apply(withoutHook, { prune: true })).rejects.toThrow(
      '"shop" is used by writer/orders',
    );
    await expect(apply({ 'r.yaml': ROUTINE }, { prune: true })).rejects.toThrow(
      'routines of "hello"',
    );
    await expect(apply({ 'empty.yaml': '' }, { prune: true })).rejects.toThrow('is empty');
    expect(await exported()).toBe(whole);

    const changes = await apply({ 't.yaml': TASK }, { prune: true });
    expect(changes.filter(({ action }) => action === 'delete')).toHaveLength(6);
    expect(await c.get(`tasks/${c.name}`)).toMatchObject([{ name: 'hello' }]);
  });

  it('creates once when applied several times at once', async () => {
    const { apply } = await setUp();
    const results = await Promise.all([1, 2, 3].map(() => apply(EVERY_KIND)));
    expect(results.map((changes) => [...actionsOf(changes)].join()).sort()).toEqual([
      'create',
      'unchanged',
      'unchanged',
    ]);
  });

  it('takes plain YAML, and lets a read-only key do no more than a dry run', async () => {
    const { c, exported } = await setUp();
    const key = await c.post(`collections/${c.name}/keys`, { name: 'ci', read_only: true });
    const send = (query: string) =>
      apiClient(rondo.url, key.token).request('POST', `blueprints/${c.name}/apply${query}`, TASK, {
        'content-type': 'application/yaml',
      });
    expect((await send('?dry_run=true')).body.changes).toMatchObject([{ action: 'create' }]);
    expect((await send('')).status).toBe(403);
    expect(await exported()).toBe('');
  });

  it('holds a limited key to its rights', async () => {
    const { c } = await setUp();
    const key = await c.post(`collections/${c.name}/keys`, { name: 'narrow', tools: ['search'] });
    const apply = (routine: string) =>
      apiClient(rondo.url, key.token).post(`blueprints/${c.name}/apply?upgrade=true`, {
        files: [{ path: 'b.yaml', content: `${TASK}---\n${routine}` }],
      });
    await apply(ROUTINE);
    expect(actionsOf((await apply(ROUTINE)).changes)).toEqual(only('unchanged'));
    expect((await c.get(`routines/${c.name}/hello/yearly`)).run_as).toBe(key.id);
    await expect(apply(`${ROUTINE}run_as: tester`)).rejects.toThrow('limited to some tools');
  });
});

describe('exporting', () => {
  it('gives the same collection when applied to an empty one', async () => {
    const [source, fromText, fromFiles] = await Promise.all([setUp(), setUp(), setUp()]);
    await source.apply(EVERY_KIND);
    const { c } = source;
    await c.post(`routines/${c.name}/hello/yearly/pause`);
    await c.post(`skills/${c.name}`, { name: 'odd', description: 'Odd', content: '\na\r\nb\n\n' });
    await fromText.apply({ 'all.yaml': await source.exported() });
    const files = await c.get(`blueprints/${c.name}/export?format=files`);
    await fromFiles.c.post(`blueprints/${fromFiles.c.name}/apply`, files);
    for (const copy of [fromText, fromFiles])
      expect(await copy.state()).toEqual(await source.state());
  });

  it("leaves out an agent's inbox schedules, and does not prune them", async () => {
    const { c, apply, exported } = await setUp();
    await apply({ 'a.yaml': 'name: a\nsystem_prompt: Help.' });
    const task = await ensureSenderTask(rondo.deps.db, await getAgent(rondo.deps.db, c.id, 'a'));
    await c.createRoutine(task, { cadence: { type: 'manual' } });
    expect(await apply({ 'e.yaml': await exported() }, { prune: true })).toMatchObject([
      { action: 'unchanged' },
    ]);
    expect(await c.get(`routines/${c.name}`)).toHaveLength(1);
  });

  it('names secrets and keys, and never gives a secret', async () => {
    const { c, apply, exported } = await setUp({ SHARED: 'hunter-1' });
    await apply({ 't.yaml': TASK });
    await c.post(`hooks/${c.name}`, { name: 'shop', secret: 'hunter-2' });
    await c.createRoutine('hello', {
      name: 'r',
      trigger: { type: 'webhook', path: unique('p'), secret: 'hunter-3' },
      secret_params: { A: 'hunter-1', B: 'hunter-4' },
      webhook_secret: 'hunter-5',
      run_as: c.keyId,
    });
    const yaml = await exported();
    expect(yaml).not.toContain('hunter');
    expect(yaml).toContain('secret_params:\n  A: ${SHARED}\n  B: ${HELLO_R_B}\n');
    expect(yaml).toContain('run_as: tester');
    expect(actionsOf(await apply({ 'e.yaml': yaml }, { upgrade: true, prune: true }))).toEqual(
      only('unchanged'),
    );
    await expect(apply({ 'e.yaml': yaml.replace('{SHARED}', '{SHRAED}') })).rejects.toThrow(
      'does not set',
    );

    await c.patch(`collections/${c.name}/environment`, {
      environment_variables: { HELLO_R_B: 'hunter-6' },
    });
    const changes = await apply({ 'e.yaml': yaml }, { upgrade: true });
    expect(changes.at(-1)).toMatchObject({
      action: 'update',
      diff: '@@ only a secret differs @@\n',
    });
    const [row] = await rondo.sql('select secret_params from routines where collection_id = $1', [
      c.id,
    ]);
    expect(rondo.deps.vault.openRecord(row.secret_params)).toEqual({
      A: 'hunter-1',
      B: 'hunter-6',
    });
  });
});

describe('the command line', () => {
  it('validates, plans, applies and exports a folder as Windows saves it', async () => {
    const [{ c, state }, clean] = await Promise.all([setUp(), setUp()]);
    const saved = Object.entries(EVERY_KIND).map(([path, text], at) => [
      path,
      Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, at % 2 ? 'utf8' : 'utf16le'),
    ]);
    const strays = {
      'README.md': '# Hi',
      '.github/ci.yml': 'on: push',
      'skills/tone/data.json': '1',
    };
    const cwd = folderOf({ ...Object.fromEntries(saved), ...strays });
    const { text, failure } = cli(settingsOf(c), { cwd });
    expect(await text('validate .')).toBe('Valid: 7 resources.');
    expect(await failure('validate routines/yearly.yaml')).toMatch(
      /^routines\/yearly\.yaml:2: There is no task "hello"\./,
    );
    expect(await text('apply tasks --dry-run')).toContain(
      'create    Task hello\n    @@ -1,0 +1,10 @@\n    +name: hello',
    );
    expect(await text('apply .')).toMatch(/Secret: \w+[^]*\n7 created\.$/);
    await clean.apply(EVERY_KIND);
    expect(await state()).toEqual(await clean.state());

    const out = folderOf();
    await text(`export ${out}`);
    expect(readFileSync(join(out, 'skills/tone/SKILL.md'), 'utf8')).toBe(
      EVERY_KIND['skills/tone/SKILL.md'],
    );
    expect(await failure(`export ${out}`)).toContain('--force');
    expect(await text(`apply ${out} --upgrade --prune`)).toMatch(/\n7 unchanged\.$/);
  });

  it('stores a template, and applies it with parameters to another collection', async () => {
    const [{ c }, other] = await Promise.all([setUp(), setUp()]);
    const cwd = folderOf({
      'blueprint.yaml': 'kind: Blueprint\nparameters:\n  who:\n  hour: { default: 9 }',
      'task.yaml': TASK,
      'routine.yaml': `name: for-\${{ params.who }}
task: hello
cadence:
  type: daily
  hour_utc: \${{ params.hour }}
status: draft
init_params_overrides:
  name: \${{ params.who }}`,
    });
    const own = cli(settingsOf(c), { cwd });
    await own.text('templates save greeter .');
    expect(await own.text('templates list')).toMatch(/greeter +who, hour/);
    const apply = `templates apply greeter --set who=007 --set hour=6 --into ${other.c.name}`;
    expect(await own.failure(apply)).toContain('There is no collection');
    await cli(settingsOf(rondo.admin)).text(`${apply} -c ${c.name}`);
    expect(await other.c.get(`routines/${other.c.name}/hello/for-007`)).toMatchObject({
      cadence: { hour_utc: 6 },
      init_params_overrides: { name: '007' },
    });

    const path = `templates/${c.name}/greeter`;
    const stored = await c.get(path);
    expect((await c.put(path, stored)).files).toEqual(stored.files);
    expect((await c.request('POST', `templates/${c.name}`, stored)).status).toBe(409);
    const leaky = [
      ...stored.files,
      { path: 'hooks/h.yaml', content: 'name: ${{ params.who }}\nsecret: hunter2' },
    ];
    await expect(c.put(path, { files: leaky })).rejects.toThrow('hooks/h.yaml:2: secret must name');
    await own.text('templates delete greeter');
    expect(await c.get(`templates/${c.name}`)).toEqual([]);
  });
});

describe('the examples', () => {
  const folders = readdirSync(packagePath('examples'), { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map((entry) => entry.name);

  it.for(folders)('%s applies, twice, and through an export', async (name) => {
    const found = await readBlueprintFiles([packagePath(`examples/${name}`)]);
    const files = Object.fromEntries(found.map(({ path, content }) => [path, content]));
    const variables = [
      ...Object.values(files)
        .join()
        .matchAll(/secret: ['"]?\$\{(\w+)\}/g),
    ];
    const environment = Object.fromEntries(
      variables.map(([, variable]) => [variable!, unique('s')]),
    );
    const [source, copy] = await Promise.all([setUp(environment), setUp(environment)]);

    expect(actionsOf(await source.apply(files))).toEqual(only('create'));
    expect(actionsOf(await source.apply(files, { upgrade: true }))).toEqual(only('unchanged'));
    await copy.apply({ 'export.yaml': await source.exported() });
    expect(await copy.state()).toEqual(await source.state());
  });
});
