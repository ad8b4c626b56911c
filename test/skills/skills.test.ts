import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { skillsToOffer } from '../../src/skills/relevance.js';
import { agentCollection, useMockModel } from '../support/agents.js';
import { say } from '../support/mock-model.js';
import { useRondo } from '../support/rondo.js';

const rondo = useRondo();
const mock = useMockModel();

const skill = (name: string, description = 'Something else') => ({
  name,
  description,
  content: `Do ${name}.`,
});

describe('skills', () => {
  it("are global or a collection's, and the collection's wins", async () => {
    const [c, other] = [await rondo.collection(), await rondo.collection()];
    const path = `skills/${c.name}/deploy`;
    await expect(c.post('/api/skills', skill('deploy'))).rejects.toThrow(/403/);
    await rondo.admin.post('/api/skills', skill('deploy', 'Global'));
    await expect(c.patch(path, { content: 'Mine' })).rejects.toThrow(/403.*is global/);
    await expect(c.delete(path)).rejects.toThrow(/403.*is global/);

    await c.post(`skills/${c.name}`, skill('deploy', 'Own'));
    await expect(c.post(`skills/${c.name}`, skill('deploy'))).rejects.toThrow(/409/);
    await c.put(path, { ...(await c.get(path)), content: 'Mine' });
    expect(await c.get(`skills/${c.name}`)).toMatchObject([
      { description: 'Own', content: 'Mine', scope: 'collection' },
    ]);
    expect(await other.get(`skills/${other.name}`)).toMatchObject([{ description: 'Global' }]);

    await c.delete(path);
    expect((await c.get(path)).scope).toBe('global');
    await rondo.admin.delete('/api/skills/deploy');
    expect((await c.request('GET', path)).status).toBe(404);
  });

  it('are created and replaced by an import', async () => {
    const c = await rondo.collection();
    const file = (body: string) => `---\nname: triage\ndescription: Sort\n---\n${body}`;
    await c.post(`skills/${c.name}/import`, Buffer.from(`\ufeff${file('One')}`, 'utf16le'));
    const form = new FormData();
    form.set('file', new Blob([file('Two')]), 'SKILL.md');
    await c.post(`skills/${c.name}/import`, form);
    expect(await c.get(`skills/${c.name}`)).toMatchObject([{ name: 'triage', content: 'Two' }]);
  });
});

describe('the skills offered to an agent', () => {
  async function withSkills(count: number, environment?: object) {
    const c = await agentCollection(rondo, mock, environment);
    const add = (one: object) => c.post(`skills/${c.name}`, one);
    await add(skill('undo', 'Roll back a release'));
    await Promise.all(Array.from({ length: count - 1 }, (_, n) => add(skill(`filler-${n}`))));
    const offer = (message: string, env = {}) =>
      skillsToOffer(rondo.deps.db, {
        collectionId: c.id,
        message,
        access: { env, fetch: rondo.deps.outbound.fetch },
      });
    return { c, add, offer };
  }

  it('are all of up to fifty, and then the ten whose words fit best', async () => {
    const { add, offer } = await withSkills(50);
    expect((await offer('Please roll back the releases')).offered).toHaveLength(50);
    await add(skill('one-more'));
    const { offered, total } = await offer('Please roll back the releases');
    expect([offered.length, total, offered[0]!.name]).toEqual([10, 51, 'undo']);
  });

  it('are chosen by meaning when there is an embedding model, each embedded once', async () => {
    const embedded = await embeddingServer();
    const env = { OPENAI_BASE_URL: embedded.url, EMBEDDING_MODEL: 'openai/small' };
    const { c, offer } = await withSkills(51, env);
    expect((await offer('revert it', env)).offered[0]!.name).toBe('undo');
    expect(embedded.texts.splice(0)).toHaveLength(52);

    await c.patch(`skills/${c.name}/filler-3`, { description: 'Changed' });
    expect((await offer('revert it', env)).offered[0]!.name).toBe('undo');
    expect(embedded.texts).toEqual(['revert it', 'filler-3: Changed']);

    await c.agent('able', { model: 'claude-haiku-4-5', tools: ['skill'] }, say('Done.'));
    const { usage } = await c.run('able', { message: 'revert it' });
    expect(usage).toMatchObject({ prompt_tokens: 100 + 10, model_calls: 2 });
  });

  it('are chosen by their words, with a warning, when embedding fails', async () => {
    const { offer } = await withSkills(51);
    const { offered, warning } = await offer('roll back', {
      EMBEDDING_MODEL: 'openai/small',
      OPENAI_BASE_URL: 'nonsense',
    });
    expect([offered[0]!.name, warning]).toEqual(['undo', expect.stringMatching(/OPENAI_BASE_URL/)]);
  });
});

/** Speaks OpenAI's protocol, and knows that to revert is to roll back. */
async function embeddingServer() {
  const texts: string[] = [];
  const server = createServer(async (request, response) => {
    const { input } = (await json(request)) as { input: string[] };
    texts.push(...input);
    const data = input.map((text, index) => ({
      index,
      embedding: /revert|Roll back/.test(text) ? [1, 0.1] : [3, 9],
    }));
    response
      .setHeader('content-type', 'application/json')
      .end(JSON.stringify({ data, usage: { prompt_tokens: 100 * input.length } }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { texts, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1` };
}
