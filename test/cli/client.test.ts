import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { build } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { connectionFrom } from '../../src/cli/client/connection.js';
import { packagePath } from '../../src/platform/package-path.js';
import { useMockModel } from '../support/agents.js';
import { say, use } from '../support/mock-model.js';
import { apiClient, unique, useRondo, workflowOf } from '../support/rondo.js';
import { freePort, waitFor } from '../support/wait.js';
import { cli, settingsOf, useFolders } from './client-support.js';

const rondo = useRondo();
const mock = useMockModel();
const folderOf = useFolders();

const GREET = { greet: { activity: 'text_template', template: 'Hello, {{ init_params.name }}!' } };

async function setUp(files?: Parameters<typeof folderOf>[0]) {
  const c = await rondo.collection(mock.env);
  await c.createTask('hello', GREET, { name: 'world', times: 1 });
  return { c, ...cli(settingsOf(c), { cwd: folderOf(files) }) };
}

describe('finding the server', () => {
  const devAt = (url: string, token = 'dev-token') => ({
    RONDO_DATA_DIR: folderOf({ 'dev.json': JSON.stringify({ url, token }) }),
  });

  it('needs no settings beside rondo dev', async () => {
    const { c } = await setUp();
    expect(await cli(devAt(c.url, c.token)).text('run hello --wait')).toBe('Hello, world!');
  });

  it('keeps the token of rondo dev for its own address', () => {
    const dev = devAt('http://127.0.0.1:1234');
    expect(connectionFrom(dev, 'http://127.0.0.1:1234/api/v1/').token).toBe('dev-token');
    for (const url of [
      'http://127.0.0.1:1235',
      'https://127.0.0.1:1234',
      'http://127.0.0.1:1234/x',
    ]) {
      expect(() => connectionFrom(dev, url)).toThrow('Set RONDO_TOKEN');
      expect(() => connectionFrom({ ...dev, RONDO_URL: url })).toThrow('Set RONDO_TOKEN');
    }
    expect(() => connectionFrom(dev, 'localhost:8787')).toThrow('must start with http://');
  });

  it('says what is missing or out of reach', async () => {
    expect(await cli({}).failure('tasks list')).toContain('Start `rondo dev`');
    const closed = `http://127.0.0.1:${await freePort()}`;
    expect(await cli(devAt(closed)).failure('tasks list')).toContain(
      `does not answer at ${closed}`,
    );
    await Promise.all([rondo.collection(), rondo.collection()]);
    expect(await cli(settingsOf(rondo.admin)).failure('tasks list')).toContain('--collection');
  });

  it('follows no redirect', async () => {
    const server = createServer((_, reply) => reply.writeHead(307, { location: rondo.url }).end());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const reason = await cli(devAt(url))
      .failure('tasks list')
      .finally(() => server.close());
    expect(reason).toContain(`redirects to ${rondo.url}`);
  });

  it("loads none of the server's libraries", async () => {
    const { metafile } = await build({
      entryPoints: [packagePath('src/cli/main.ts')],
      external: ['./serve.js', './dev/dev.js'],
      ...{ bundle: true, write: false, metafile: true },
      ...{ platform: 'node', format: 'esm', packages: 'external' },
    });
    const imports = Object.values(metafile.outputs).flatMap((output) => output.imports);
    const libraries = imports.map(({ path }) => path).filter((path) => !/^(node:|\.)/.test(path));
    expect(new Set(libraries)).toEqual(new Set(['commander', 'yaml']));
  });
});

describe('client commands', () => {
  it('show examples in their help', async () => {
    expect(await cli({}).text('routines create --help')).toMatch(
      /Examples:\n {2}rondo routines create /,
    );
  });

  it("fail with the server's reason", async () => {
    const { failure } = await setUp();
    expect(await failure('tasks get nope')).toBe('rondo: There is no task "nope".');
    expect(JSON.parse(await failure('tasks get nope --json')).code).toBe('task_not_found');
    expect(await failure('storage delete .. hello')).toContain('".." is not a name');
  });

  it('manage tasks from files as Windows saves them', async () => {
    const task = JSON.stringify(
      { name: 'copy', description: 'Grüße', workflow: workflowOf(GREET) },
      null,
      2,
    );
    const { text, json } = await setUp({
      'task.json': Buffer.from(`\ufeff${task.replaceAll('\n', '\r\n')}`, 'utf16le'),
    });
    await text('tasks create -f task.json');
    await text('tasks update hello --description', 'Clears \x1b[2J screens');
    expect((await text('tasks list')).split('\n')).toEqual([
      'NAME   STEPS  DESCRIPTION',
      'copy   greet  Grüße',
      'hello  greet  Clears \ufffd[2J screens',
    ]);
    await text('tasks delete copy');
    expect(await json('tasks list')).toMatchObject([{ name: 'hello' }]);
  });

  it('run a task, with progress apart from the result', async () => {
    const { attempt, json, text } = await setUp({ 'in.yaml': 'name: Bo\nmore: [1]', 'a.txt': 'A' });
    const { stdout, stderr } = await attempt('run hello -p name=007 --wait');
    expect(stdout).toBe('Hello, 007!\n');
    expect(stderr).toContain('[1/1] greet completed');

    const run = await json('run hello -f in.yaml -p times:=3 --upload a.txt --wait');
    expect(run.init_params).toMatchObject({ name: 'Bo', times: 3, more: [1] });
    expect(run.init_params.file_paths).toEqual([expect.stringMatching(/a\.txt$/)]);
    expect(await text(`runs get ${run.trajectory_id}`)).toMatch(/greet +text_template +completed/);
    expect(await text(`runs logs ${run.trajectory_id}`)).toContain('greet: Step completed.');
  });

  it('fail with a run, and replay it once the task is mended', async () => {
    const { c, failure, json, text } = await setUp();
    await c.createTask('broken', {
      fail: { activity: 'script', code: 'throw new Error("No luck")' },
    });
    expect(await failure('run broken --wait')).toMatch(/rondo: The run \w+ failed: .*No luck/);
    const [{ trajectory_id }] = await json('runs list --status failed --task broken');
    await c.put(`tasks/${c.name}/broken`, { workflow: workflowOf(GREET, { name: 'again' }) });
    expect(await text(`runs replay ${trajectory_id} --from start --wait`)).toBe('Hello, again!');
  });

  it('stop waiting without stopping the run, and cancel it', async () => {
    const { c, failure, text } = await setUp();
    await c.createTask('slow', { nap: { activity: 'sleep', seconds: 600 } });
    const id = await text('run slow');
    expect(await failure(`runs wait ${id} --timeout 1`)).toContain('goes on');
    await text(`runs cancel ${id}`);
    expect(await failure(`runs wait ${id}`)).toContain('was cancelled');
  });

  it('manage a routine', async () => {
    const { c, failure, json, text } = await setUp();
    const create = 'routines create hello/yearly --timezone Europe/Berlin -p name=Ada --cron';
    expect(await text(create, '0 9 1 1 *')).toMatch(/Next run: \d+-01-01T08:00/);
    expect(await text('routines run yearly --wait')).toBe('Hello, Ada!');
    expect(await text('routines fires yearly')).toContain('started');
    expect(await text('routines pause hello/yearly')).toContain('(paused)');
    expect(
      await json('routines update yearly --cadence weekly --day mon --at 00:30 -p times:=2'),
    ).toMatchObject({
      cadence: { type: 'weekly', day_of_week: 'mon', hour_utc: 0, minute_utc: 30 },
      init_params_overrides: { name: 'Ada', times: 2 },
    });
    expect(
      await text('routines backfill yearly --start 2024-01-01 --end 2024-01-09 --dry-run'),
    ).toMatch(/^2024-01-01T00:30\S+\n2024-01-08T00:30\S+$/);
    expect(await json('routines replay yearly --since 1h --dry-run')).toMatchObject({ count: 0 });
    expect(await text('routines list')).toMatch(/hello\/yearly +paused/);
    expect(await failure('routines update yearly --every 5m --timezone UTC')).toContain(
      'goes with --cron',
    );
    await text('routines delete yearly');
    expect(await c.get(`routines/${c.name}`)).toEqual([]);
  });

  it('make a hook, and show what its requests and events fired', async () => {
    const { c, json, text } = await setUp();
    const [, url, secret] = /URL: +(\S+)\nSecret: (\S+)/.exec(await text('hooks create shop'))!;
    await text(
      'routines create hello/orders --hook shop --filter paid:=true -p name={{payload.who}}',
    );
    await apiClient(c.url, secret).post(new URL(url!).pathname, { paid: true, who: 'Cy' });
    await waitFor(async () => (await c.get(`routines/${c.name}/hello/orders/runs`)).length > 0);
    expect(await text('hooks events shop')).toMatch(/verified +dispatched .* hello\/orders \w+/);
    expect(await json('hooks update shop --enabled false')).toMatchObject({ enabled: false });

    const id = await text('events publish order.paid -p total:=42');
    expect(await text(`events get ${id}`)).toContain('payload:\n  total: 42');
  });

  it('run an agent and answer its question', async () => {
    const cue = unique('cue');
    mock.script(cue, use(['ask_user', { question: 'Which one?' }]), ({ results }) =>
      say(`Took ${results[0]}`),
    );
    const { c, attempt, json, text } = await setUp({ 'prompt.md': cue });
    await text(
      'agents create asker --system-prompt-file prompt.md --tools ask_user --model openai/gpt-4o',
    );
    const id = await text('agents run asker Choose');
    const question = await waitFor(async () => (await c.get(`questions/${c.name}`))[0]);
    expect((await attempt(`runs wait ${id} --timeout 0`)).stderr).toContain(
      `rondo questions answer ${question.id}`,
    );
    expect(await text('questions list --status pending')).toContain('Which one?');
    await text(`questions answer ${question.id} blue`);
    expect(await text(`runs wait ${id}`)).toMatch(/^Took .*blue/);
    expect(await text(`runs transcript ${id}`)).toContain('ask_user({"question":"Which one?"})');
    expect((await json('agents update asker --temperature 0')).model).toMatchObject({
      name: 'openai/gpt-4o',
      temperature: 0,
    });
  });

  it('manage skills and schemas', async () => {
    const { c, json, text } = await setUp({
      'SKILL.md': '---\nname: deploy\ndescription: How to deploy\n---\nPush.\n',
      'verdict.yaml': 'kind: AgentMessageSchema\nid: verdict\nschema: {type: object}',
    });
    await text('skills import SKILL.md');
    await cli(settingsOf(rondo.admin)).text(
      'skills create tone --global --description Always --content Kind',
    );
    expect(await text('skills list')).toMatch(/deploy +collection.*\ntone +global/);
    expect(await json('schemas create -f verdict.yaml')).toEqual(
      await c.get(`schemas/${c.name}/verdict`),
    );
  });

  it('read and write storage', async () => {
    const { failure, text } = await setUp();
    await text('storage set notes a/b?c {"n":1} --remember-until forever');
    expect(JSON.parse(await text('storage get notes a/b?c'))).toEqual({ n: 1 });
    expect(await text('kv list notes --prefix a/')).toMatch(/a\/b\?c +never +\{"n":1\}/);
    expect(await failure('storage set notes k Ada')).toContain('Ada is not JSON');
  });

  it('set up a collection with a variable and a key', async () => {
    const name = unique('team');
    const admin = cli(settingsOf(rondo.admin), { input: 'hunter2\r\n' });
    await admin.text(`collections create ${name}`);
    await admin.text(`env set HOOK_SECRET -c ${name}`);
    const hook = await rondo.admin.post(`hooks/${name}`, { name: 'h', secret: '${HOOK_SECRET}' });
    expect(
      (await apiClient(rondo.url, 'hunter2').request('POST', `/hooks/${hook.id}`, {})).status,
    ).toBe(202);

    const reader = cli(
      settingsOf({
        url: rondo.url,
        token: await admin.text(`-c ${name} keys create ci --read-only`),
      }),
    );
    expect(await reader.text('env list')).toBe('HOOK_SECRET');
    expect(await reader.failure('env unset HOOK_SECRET')).toContain('is read-only');
    const [key] = await reader.json('keys list');
    await admin.text(`keys revoke ${key.id} -c ${name}`);
    expect(await reader.failure('env list')).toContain('not valid');
  });

  it('review a recommendation', async () => {
    const { c, failure, text } = await setUp();
    const outputs = {
      ...{ pr_title: 'Add notes', repository_owner: 'acme', repository_name: 'docs' },
      pr_files: [{ path: 'notes.md', content: 'Hello\n' }],
    };
    await c.createTask('propose', { out: { activity: 'set_outputs', outputs } });
    await c.run('propose');
    const { id } = await waitFor(async () => (await c.get(`recommendations/${c.name}`))[0]);
    expect(await text('recommendations list --status pending')).toContain('Add notes');
    expect(await text(`recommendations get ${id}`)).toContain('path: notes.md');
    expect(await text(`recommendations reject ${id} -m Later`)).toContain('is rejected');
    expect(await failure(`recommendations approve ${id}`)).toContain('rejected');
  });
});
