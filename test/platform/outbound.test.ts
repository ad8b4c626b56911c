import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createOutbound, readBody, retryAfterSecs } from '../../src/platform/outbound.js';
import { type Handler, startReceiver } from '../support/receiver.js';

/** A client for which every name resolves to the test's own loopback server. */
async function setUp(allow: string[], handler?: Handler) {
  const names = { resolvable: true, address: '127.0.0.1' };
  const receiver = await startReceiver(handler);
  const outbound = createOutbound({
    allow,
    async resolve(host) {
      if (!names.resolvable) throw new Error(`getaddrinfo ENOTFOUND ${host}`);
      return [{ address: names.address, family: 4 }];
    },
  });
  onTestFinished(async () => {
    await outbound.close();
    await receiver.close();
  });
  const at = (host: string) => receiver.url.replace('127.0.0.1', host);
  return { outbound, receiver, names, at };
}

const forbidden = { kind: 'invalid', code: 'outbound_forbidden' };

describe('outbound fetch', () => {
  it.each(['127.0.0.1', '2130706433', '0x7f.0.0.1', '[::ffff:127.0.0.1]', 'inside.test'])(
    'refuses loopback written as %s',
    async (host) => {
      const { outbound, receiver, at } = await setUp([]);
      await expect(outbound.fetch(at(host))).rejects.toMatchObject(forbidden);
      await expect(outbound.assertAllowedUrl(at(host))).rejects.toThrow('RONDO_OUTBOUND_ALLOW');
      expect(receiver.requests).toEqual([]);
    },
  );

  it('checks each hop of a redirect', async () => {
    const { outbound, receiver, at } = await setUp(['allowed.test'], () => ({
      status: 302,
      headers: { location: `${receiver.url}/inside` },
    }));
    await expect(outbound.fetch(at('allowed.test'))).rejects.toMatchObject(forbidden);
    expect(receiver.requests.map(({ path }) => path)).toEqual(['/']);
  });

  it.each([
    ['did not resolve', { resolvable: false }],
    ['was public', { address: '8.8.8.8' }],
  ])('refuses at connect time a name that %s when it was saved', async (_, before) => {
    const { outbound, names, at } = await setUp([]);
    Object.assign(names, before);
    await outbound.assertAllowedUrl(at('moving.test'));
    Object.assign(names, { resolvable: true, address: '127.0.0.1' });
    await expect(outbound.fetch(at('moving.test'))).rejects.toMatchObject(forbidden);
  });

  it("takes and gives the runtime's own Request, FormData and Response", async () => {
    const { outbound, receiver } = await setUp(['127.0.0.0/8'], () => ({ body: { ok: true } }));
    const body = new FormData();
    body.set('greeting', 'hello');
    const response = await outbound.fetch(new Request(receiver.url, { method: 'POST', body }));
    expect(response).toBeInstanceOf(Response);
    expect(await response.json()).toEqual({ ok: true });
    expect(receiver.requests[0].body.toString()).toContain('name="greeting"');
  });

  it("ends with the caller's own abort", async () => {
    const controller = new AbortController();
    const { outbound, receiver } = await setUp(['127.0.0.1'], () => {
      controller.abort();
      return new Promise(() => {});
    });
    const call = outbound.fetch(receiver.url, { signal: controller.signal });
    await expect(call).rejects.toMatchObject({ name: 'AbortError' });
  });

  it('names the cause of a failure and shows no secret', async () => {
    const { outbound, receiver, names, at } = await setUp(['127.0.0.1'], () => {
      throw new Error('hang up');
    });
    names.resolvable = false;
    const cases = [
      [`${receiver.url}/s3cret?s3cret`, {}, 'unavailable', 'other side closed'],
      [`${at('gone.test')}/s3cret`, {}, 'unavailable', 'ENOTFOUND'],
      [receiver.url, { headers: { token: 's3cret\nx' } }, 'invalid', 'header'],
      [at('me:s3cret@127.0.0.1'), {}, 'invalid', 'password'],
      ['data:text/plain,s3cret', {}, 'invalid', 'https://'],
      ['/s3cret', {}, 'invalid', 'absolute'],
    ] as const;
    for (const [url, init, kind, cause] of cases) {
      const error = await outbound.fetch(url, init).catch((thrown) => thrown);
      expect(error).toMatchObject({ kind, message: expect.stringContaining(cause) });
      expect(inspect(error)).not.toContain('s3cret');
    }
  });
});

describe('reading a reply', () => {
  it('caps the body by its size once decompressed', async () => {
    const { outbound, receiver } = await setUp(['127.0.0.1'], () => ({
      headers: { 'content-encoding': 'gzip' },
      body: gzipSync(Buffer.alloc(100_000)),
    }));
    const read = async (maxBytes: number) => readBody(await outbound.fetch(receiver.url), maxBytes);
    expect((await read(100_000)).length).toBe(100_000);
    await expect(read(99_999)).rejects.toMatchObject({ kind: 'too_large' });
  });

  it.each([
    ['120', 120],
    ['0.2', 1],
    ['Thu, 01 Jan 2026 00:01:00 GMT', 60],
    ['Wed, 31 Dec 2025 00:00:00 GMT', 0],
    ['-1', undefined],
    ['soon', undefined],
    ['', undefined],
  ])('reads Retry-After %j as %s', (value, secs) => {
    expect(retryAfterSecs(new Headers({ 'retry-after': value }), Date.UTC(2026, 0))).toBe(secs);
  });
});
