import { describe, expect, it } from 'vitest';
import { ingestPayload } from '../../src/knowledge/ingest.js';
import { newQueryStats, trackQueries } from '../../src/knowledge/query-tracker.js';
import { searchObjects } from '../../src/knowledge/search.js';
import { useRondo } from '../support/rondo.js';

const rondo = useRondo();

async function knowledge() {
  const c = await rondo.collection();
  const base = `knowledge/${c.name}`;
  return {
    c,
    base,
    add: (object: object) => c.post(`${base}/objects`, { type: 'note', ...object }),
    search: (q: string, more = '') => c.get(`${base}/search?q=${encodeURIComponent(q)}${more}`),
    events: () =>
      rondo.sql('select type, payload from events where collection_id = $1 order by seq', [c.id]),
  };
}

const titles = (objects: any[]) => objects.map((object) => object.title);

describe.concurrent('objects', () => {
  it('are created, merged and deleted, with an event for each change', async () => {
    const { c, base, add, events } = await knowledge();
    const { id } = await add({ properties: { a: 1, b: 2, odd: '\u0000\ud800', none: null } });
    const path = `${base}/objects/${id}`;
    const changed = await c.patch(path, { title: 'T', properties: { b: null, c: 3 } });
    expect(changed.properties).toEqual({ a: 1, odd: '\u0000\ud800', none: null, c: 3 });
    expect(await c.patch(path, await c.get(path))).toEqual(changed);
    await c.delete(path);
    expect((await c.request('GET', path)).status).toBe(404);
    expect(await events()).toMatchObject([
      { type: 'object.created', payload: { id, type: 'note' } },
      { type: 'object.updated', payload: changed },
      { type: 'object.deleted', payload: { id } },
    ]);
  });

  it('lose none of many concurrent changes', async () => {
    const { c, base, add } = await knowledge();
    const path = `${base}/objects/${(await add({})).id}`;
    await Promise.all([...'abcdefgh'].map((name) => c.patch(path, { properties: { [name]: 1 } })));
    expect(Object.keys((await c.get(path)).properties)).toHaveLength(8);
  });

  it('have keys that are unique within a type, and can be paged', async () => {
    const { c, base, add } = await knowledge();
    await add({ key: 'k', title: 'first' });
    await add({ key: 'k', type: 'other' });
    const second = await add({ title: 'second' });
    await expect(add({ key: 'k' })).rejects.toThrow(/409.*object_exists/);
    await expect(c.patch(`${base}/objects/${second.id}`, { key: 'k' })).rejects.toThrow(/409/);
    expect(titles(await c.get(`${base}/objects?type=note&limit=1&skip=1`))).toEqual(['first']);
  });

  it('raise memory.write when they are memory documents', async () => {
    const { add, events } = await knowledge();
    await expect(add({ type: 'memory' })).rejects.toThrow(/400.*needs its path/);
    await add({ type: 'memory', key: 'inbox/a.md', text: 'Hello' });
    expect((await events())[1]).toMatchObject({
      type: 'memory.write',
      payload: { path: 'inbox/a.md', content: 'Hello' },
    });
  });

  it('may be large and full of distinct words, up to the limit', async () => {
    const { add } = await knowledge();
    const word = (n: number) => String.fromCodePoint(0x20000 + (n % 40_000), 0x4e00 + (n % 997));
    const text = Array.from({ length: 60_000 }, (_, n) => `${word(n)}-${word(n + 7)}`).join(' ');
    expect((await add({ text })).text).toBe(text);
    await expect(add({ text: text + text })).rejects.toThrow(/413.*RONDO_MAX_OBJECT_BYTES/);
  });

  it("are out of another collection's reach", async () => {
    const [mine, theirs] = [await knowledge(), await knowledge()];
    const [own, { id }] = [await mine.add({}), await theirs.add({ text: 'secret' })];
    for (const method of ['GET', 'PATCH', 'DELETE']) {
      expect((await mine.c.request(method, `${mine.base}/objects/${id}`)).status).toBe(404);
    }
    const edge = { type: 'knows', from: own.id, to: id };
    await expect(mine.c.post(`${mine.base}/edges`, edge)).rejects.toThrow(/400.*unknown_object/);
    expect(await mine.search('secret')).toEqual([]);
  });
});

describe.concurrent('edges', () => {
  it('link two objects once, and go with either', async () => {
    const { c, base, add } = await knowledge();
    const [a, b] = [await add({}), await add({})];
    const link = { type: 'caused', from: a.id, to: b.id };
    const edge = await c.post(`${base}/edges`, { ...link, properties: { sure: true } });
    expect(await c.post(`${base}/edges`, link)).toEqual(edge);
    const back = await c.post(`${base}/edges`, { ...link, from: b.id, to: a.id });
    expect(await c.get(`${base}/edges?from=${a.id}`)).toEqual([edge]);
    await c.delete(`${base}/edges/${back.id}`);
    expect(await c.get(`${base}/edges`)).toEqual([edge]);
    await c.delete(`${base}/objects/${b.id}`);
    expect(await c.get(`${base}/edges`)).toEqual([]);
  });
});

describe.concurrent('search', () => {
  it('ranks by stemmed words in titles, text and properties', async () => {
    const { add, search } = await knowledge();
    await add({ title: 'Deploy failures', text: 'A list.' });
    await add({ title: 'Diary', text: 'On Monday the deploy failed twice.' });
    await add({ title: 'Repo', type: 'repo', properties: { about: { name: 'acme/deploys' } } });
    await add({ title: 'Lunch' });
    const matches = await search('deploying');
    expect(titles(matches)[0]).toBe('Deploy failures');
    expect(matches).toHaveLength(3);
    expect(await search('"deploy failed"')).toMatchObject([
      { title: 'Diary', snippet: expect.stringContaining('**deploy** **failed**') },
    ]);
    expect(titles(await search('deploy', '&type=repo'))).toEqual(['Repo']);
    expect(await search('monday lunch')).toEqual([]);
    expect(await search('monday lunch', '&match=any')).toHaveLength(2);
  });

  it.each([
    'the',
    "a & ! (b' :* \\",
    '\u0000',
    '-'.repeat(999),
    '-('.repeat(400) + 'x',
    '-""'.repeat(300),
  ])('takes any text as a query (%#)', async (q) => {
    const { search } = await knowledge();
    expect([await search(q), await search(q, '&match=any')]).toEqual([[], []]);
  });

  it('counts its work for the caller that tracks it', async () => {
    const { c, add } = await knowledge();
    await Promise.all([add({ text: 'kiwi' }), add({ text: 'kiwi' })]);
    const stats = newQueryStats();
    const search = () =>
      searchObjects(rondo.deps.db, c.id, { text: 'kiwi', match: 'all', limit: 9 });
    await Promise.all([trackQueries(stats, search), search()]);
    expect(stats).toEqual({ queries: 1, touchedNodes: 2, touchedEdges: 0, similarNodes: 2 });
  });
});

describe.concurrent("a hook's payload", () => {
  const ingest = (collectionId: number, payload: unknown) =>
    rondo.deps.transact((tx) =>
      ingestPayload(
        tx,
        { config: rondo.deps.config, collectionId },
        { hook: 'github', eventId: 'evt_1', eventType: 'issues', payload },
      ),
    );

  it('becomes searchable once', async () => {
    const { c, search, events } = await knowledge();
    await ingest(c.id, { issue: { title: 'Login crashes' } });
    await ingest(c.id, { issue: { title: 'Login crashes' } });
    const matches = await search('crash');
    expect(titles(matches)).toEqual(['github: issues']);
    expect(await events()).toMatchObject([
      { type: 'object.created' },
      { type: 'context.ingestion.succeeded', payload: { object_id: matches[0].id } },
    ]);
  });

  it('is reported when it is too large', async () => {
    const { c, events } = await knowledge();
    await ingest(c.id, 'x'.repeat(2_000_000));
    expect(await events()).toMatchObject([
      {
        type: 'context.ingestion.failed',
        payload: { error: expect.stringMatching(/OBJECT_BYTES/) },
      },
    ]);
  });
});
