import { describe, expect, it } from 'vitest';
import { Bucket } from '../../src/kv/bucket.js';
import { scriptStorage } from '../../src/kv/script-storage.js';
import { useRondo, type TestCollection } from '../support/rondo.js';
import { waitFor } from '../support/wait.js';

const rondo = useRondo({ RONDO_KV_SWEEP_SECS: '0.3', RONDO_SCRIPT_TIMEOUT_SECS: '60' });

const script = (code: string, rest = {}) => ({ activity: 'script', code, ...rest });
const daysUntil = (time: string) => Math.round((Date.parse(time) - Date.now()) / 86_400_000);

async function runScript(c: TestCollection, code: string) {
  await c.createTask('job', { s: script(code) });
  const run = await c.run('job');
  expect(run.error).toBeNull();
  return run.steps.s.outputs.output;
}

describe.concurrent('key-value storage over REST', () => {
  it('gives back exactly what was put, for 14 days unless told otherwise', async () => {
    const c = await rondo.collection();
    const path = `kv/${c.name}/b/${encodeURIComponent('a//é %?/')}`;
    const value = { z: 1, a: [null, '\u0000\ud800'] };
    const entry = await c.put(path, { value });
    expect(JSON.stringify([entry.key, entry.value])).toBe(JSON.stringify(['a//é %?/', value]));
    expect(daysUntil(entry.expires_at)).toBe(14);

    for (const remember_until of ['30 days', 'forever']) {
      const kept = await c.put(path, { value: null, remember_until });
      expect(await c.put(path, await c.get(path))).toEqual(kept);
    }
    expect(await c.delete(path)).toEqual({ key: entry.key, value: null, expires_at: null });
    expect((await c.request('GET', path)).status).toBe(404);
    expect((await c.request('DELETE', path)).status).toBe(404);
  });

  it('lists buckets, and entries by prefix in pages', async () => {
    const [c, other] = [await rondo.collection(), await rondo.collection()];
    for (const path of ['b/pr_2', 'b/pr_1', 'B/prx', 'a/k']) {
      await c.put(`kv/${c.name}/${path}`, { value: 1 });
    }
    expect(await c.get(`kv/${c.name}`)).toEqual([
      { name: 'a', count: 1 },
      { name: 'b', count: 3 },
    ]);
    const page = await c.get(`kv/${c.name}/b?prefix=pr_&limit=1&skip=1`);
    expect(page).toMatchObject({ entries: [{ key: 'pr_2' }], count: 2 });
    expect(await other.get(`kv/${other.name}/b`)).toEqual({ entries: [], count: 0 });
  });

  it.each([
    ['b/k', {}, 400, /value is required/],
    ['b/k', { value: 1, remember_until: 'soon' }, 400, /remember_until "soon"/],
    ['b/k', { value: 'x'.repeat(65_536) }, 413, /RONDO_MAX_KV_VALUE_BYTES/],
    [`b/${'k'.repeat(513)}`, { value: 1 }, 400, /key must be 1 to 512/],
    ['b/%00', { value: 1 }, 400, /key must be/],
    ['no%20good/k', { value: 1 }, 400, /bucket must be a slug/],
  ])('refuses bad input (%#)', async (path, body, status, detail) => {
    const c = await rondo.collection();
    const reply = await c.request('PUT', `kv/${c.name}/${path}`, body);
    expect(reply).toMatchObject({ status, body: { detail: expect.stringMatching(detail) } });
  });

  it('lets one of many concurrent writers set an absent key', async () => {
    const c = await rondo.collection();
    const put = (value: number) => c.request('PUT', `kv/${c.name}/b/k`, { value, if_absent: true });
    const replies = await Promise.all([...Array(20).keys()].map(put));
    expect(replies.map((reply) => reply.status).sort()).toEqual([200, ...Array(19).fill(409)]);
    expect(await c.get(`kv/${c.name}/b/k`)).toEqual(replies.find((r) => r.status === 200)!.body);
  });

  it('treats an expired entry as absent before it is swept', async () => {
    const c = await rondo.collection();
    await c.put(`kv/${c.name}/b/k`, { value: 'old', remember_until: '1 hour' });
    const clock = { now: () => new Date(Date.now() + 3_601_000) };
    const later = new Bucket({ ...rondo.deps, clock }, c.id, 'b');
    expect([await later.get('k'), await later.list({ limit: 9 })]).toEqual([undefined, []]);
    expect((await later.setIfAbsent({ key: 'k', value: 'new' })).created).toBe(true);
  });

  it('sweeps only what has expired', async () => {
    const c = await rondo.collection();
    await c.put(`kv/${c.name}/b/kept`, { value: 1 });
    await c.put(`kv/${c.name}/b/brief`, { value: 1, remember_until: '1 second' });
    const rows = () => rondo.sql('select key from kv_entries where collection_id = $1', [c.id]);
    await waitFor(async () => (await rows()).length < 2);
    expect(await rows()).toEqual([{ key: 'kept' }]);
  });
});

describe.concurrent('storage in a script', () => {
  it("works on the bucket of the script's task", async () => {
    const c = await rondo.collection();
    await c.put(`kv/${c.name}/job/seed`, { value: 7 });
    const output = await runScript(
      c,
      `unwrap(storage.set('flag', 'true', { remember_until: '1 day' }));
       const deleted = await storage.delete('seed');
       return [deleted, storage.get('seed').ok, unwrap(storage.exists('flag')), unwrap(storage.list())];`,
    );
    expect(output).toMatchObject([
      { ok: true, key: 'seed', value: 7 },
      false,
      true,
      { entries: [{ key: 'flag', value: 'true' }], count: 1 },
    ]);
    expect(daysUntil((await c.get(`kv/${c.name}/job/flag`)).expires_at)).toBe(1);
  });

  it('throws on bad arguments, with the line', async () => {
    const c = await rondo.collection();
    await c.createTask('job', { s: script('\nstorage.set("k", 1, { ttl: 5 })') });
    expect((await c.run('job')).error).toMatch(/line 2: storage.set: Unknown field: options.ttl/);
  });

  it('reads but does not write when its routine runs as a read-only key', async () => {
    const c = await rondo.collection();
    const key = await c.post(`collections/${c.name}/keys`, { name: 'viewer', read_only: true });
    await c.createTask('job', { s: script('storage.get("k");\nstorage.set("k", 1)') });
    const routine = await c.createRoutine('job', { cadence: { type: 'manual' }, run_as: key.id });
    const run = await c.ended((await c.post(`${routine.path}/run-now`)).trajectory_id);
    expect(run.error).toMatch(/line 2: storage.set: The key "viewer" is read-only/);
  });

  it('lets one of many concurrent runs past a marker, and the rest end as successes', async () => {
    const c = await rondo.collection();
    await c.createTask('job', {
      once: script(`if (!storage.setIfAbsent('v1', true).ok) endRun('seen')`),
      post: { activity: 'text_echo', text: 'posted' },
    });
    const runs = await Promise.all(Array.from({ length: 8 }, () => c.run('job')));
    expect(runs.map((run) => run.status)).toEqual(Array(8).fill('completed'));
    expect(runs.filter((run) => run.steps.post?.outputs?.text === 'posted')).toHaveLength(1);
    expect(runs.filter((run) => run.steps.once.outputs.output === 'seen')).toHaveLength(7);
  });

  it('gives another attempt at a step the same answers from setIfAbsent', async () => {
    const c = await rondo.collection();
    async function attempt(stepKey: string) {
      const rights = { stepKey, assertMayWrite: async () => {} };
      const storage = scriptStorage(new Bucket(rondo.deps, c.id, 'job'), rights);
      const first = await storage('setIfAbsent', ['k', 'claimed']);
      await storage('set', ['k', 'changed']);
      return [first.ok, (await storage('setIfAbsent', ['k', 'again'])).ok];
    }
    expect(await attempt('winner')).toEqual([true, false]);
    expect(await attempt('loser')).toEqual([false, false]);
    expect(await attempt('winner')).toEqual([true, false]);
  });
});

describe.concurrent('the script step', () => {
  it('reads init_params and earlier outputs, logs, and takes its code as written', async () => {
    const c = await rondo.collection({ TOKEN: 'hunter2-hunter2' });
    await c.createTask('job', {
      a: script('return $.init_params.n + 1'),
      b: script(
        `console.warn('saw', $.init_params.text); return [$.inputs.a.output, '{{ init_params.n }}', $.trigger]`,
      ),
    });
    const run = await c.run('job', { n: 1, text: 'hunter2-hunter2' });
    expect(run.steps.b.outputs.output).toEqual([2, '{{ init_params.n }}', null]);
    const { events } = await c.get(`workflows-logs/${run.workflow_id}`);
    expect(events).toContainEqual(
      expect.objectContaining({ level: 'warn', step: 'b', message: 'saw ********' }),
    );
  });

  it('is refused when saved if its syntax is wrong', async () => {
    const c = await rondo.collection();
    await expect(c.createTask('job', { s: script('1;\nlet = = 2') })).rejects.toThrow(
      /400.*SyntaxError at line 2/,
    );
  });

  it('fails alone when it never ends or hogs memory', async () => {
    const c = await rondo.collection();
    const limited = { timeout_secs: 1, retry: { max_attempts: 1 } };
    await c.createTask('loop', { s: script('for (;;) {}', limited) });
    await c.createTask('hog', { s: script('const a = []; for (;;) a.push(new Uint8Array(1e6))') });
    const [loop, hog] = await Promise.all([c.run('loop'), c.run('hog')]);
    expect(loop.error).toMatch(/timed out/);
    expect(hog.error).toMatch(/RONDO_SCRIPT_MEMORY_MIB/);
    expect(await runScript(c, 'return 1')).toBe(1);
  });
});
