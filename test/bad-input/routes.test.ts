import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startOutside, type Outside } from '../support/every-feature-outside.js';
import type { Operation } from '../support/every-feature-routes.js';
import { operationsOf, readAll, readingUrls } from '../support/every-feature-routes.js';
import { FIXTURE_ENV, useEveryFeature } from '../support/every-feature.js';
import type { Api, ApiReply } from '../support/rondo-client.js';
import { apiClient, useRondo } from '../support/rondo.js';
import { goodRequest, send, variations, type Request } from './requests.js';

// For a deeper search: FUZZ_SEED=7 FUZZ_ROUNDS=50 npm test -- test/bad-input/routes
const SEED = Number(process.env.FUZZ_SEED ?? 1);
const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 3);

const THEIR_MARK = 'TheirsAlone';

let outside: Outside;
const rondo = useRondo(async () => {
  outside = await startOutside();
  return { ...FIXTURE_ENV, ...outside.serverEnv };
});
afterAll(() => outside.close());

type Fixture = Awaited<ReturnType<typeof useEveryFeature>>;
let ours: Fixture;
let theirs: Fixture;
let theirReader: Api;
let theirData: unknown;
let operations: Operation[];

const readTheirs = async () => readAll(theirs.c, await readingUrls(theirs.c, theirs.things));

beforeAll(async () => {
  await rondo.admin.post('/api/skills', { name: 'global', description: 'All.', content: 'Text' });
  [ours, theirs] = await Promise.all([
    useEveryFeature(rondo.admin, outside, 'Ours'),
    useEveryFeature(rondo.admin, outside, THEIR_MARK),
  ]);
  const readOnly = { name: 'reader', read_only: true };
  const { token } = await theirs.c.post(`collections/${theirs.c.name}/keys`, readOnly);
  theirReader = apiClient(rondo.url, token);
  theirData = await readTheirs();
  operations = await operationsOf(rondo.admin);
});

const shorten = (value: unknown) => JSON.stringify(value).replace(/(\w{20})\w{60,}/g, '$1…');

const describeCall = ({ name }: Operation, request: Request, { status, body }: ApiReply) =>
  `${name} ${shorten(request)} gave ${status} ${shorten(body).slice(0, 300)}`;

/** What no reply to our key may be. */
function isFault(operation: Operation, { status, body, headers }: ApiReply): boolean {
  if (JSON.stringify(body).includes(THEIR_MARK)) return true;
  // Node itself answers 431 to a URL that is too long.
  if (status < 400 || status === 431) return false;
  if (status === 429 || status === 503) return !headers.has('retry-after');
  const explained = operation.path === '/api/mise/webhook' ? body.error : body.detail && body.code;
  return status >= 500 || !explained;
}

/** Names and ids for requests to refer to. The receiver's secret is good for every collection. */
function wordsFor({ path }: Operation): string[] {
  const fixtures = path === '/api/mise/webhook' ? [ours] : [ours, theirs];
  return fixtures.flatMap(({ things }) => Object.values(things).map(String));
}

function sample(operation: Operation, good: Request, rounds: number): Request[] {
  const words = wordsFor(operation);
  const inputs = operation.query.length + ((good.json ?? good.form) ? 6 : 0);
  const seed = SEED * 1000 + operations.indexOf(operation);
  return fc.sample(variations(operation, good, words), { seed, numRuns: rounds * (1 + inputs) });
}

/** Sends each guarded route its good request, and lists the replies that are not as expected. */
async function unexpected(api: Api, statusFor: (operation: Operation) => number | undefined) {
  const found: string[] = [];
  for (const operation of operations.filter(({ access }) => access !== 'public')) {
    const status = statusFor(operation);
    if (status === undefined) continue;
    const request = goodRequest(operation, theirs.things);
    const reply = await send(api, operation, request);
    if (reply.status !== status) found.push(describeCall(operation, request, reply));
  }
  return found;
}

it('asks for a token wherever a route is not public', async () => {
  expect(await unexpected(apiClient(rondo.url), () => 401)).toEqual([]);
  expect(await unexpected(apiClient(rondo.url, 'not-a-token'), () => 401)).toEqual([]);
});

it('keeps admin routes from keys, and one collection’s paths from another’s key', async () => {
  const statusFor = ({ access, path }: Operation) =>
    access === 'admin' ? 403 : path.includes('{') ? 404 : undefined;
  expect(await unexpected(ours.c, statusFor)).toEqual([]);
});

it('does not find another collection’s ids under one’s own paths', async () => {
  const found: string[] = [];
  let tried = 0;
  for (const operation of operations.filter(({ access }) => access === 'key')) {
    const good = goodRequest(operation, ours.things);
    for (const [at, value] of goodRequest(operation, theirs.things).parameters.entries()) {
      if (value === good.parameters[at]) continue;
      const request = { ...good, parameters: good.parameters.with(at, value) };
      const reply = await send(ours.c, operation, request);
      if (reply.status !== 404) found.push(describeCall(operation, request, reply));
      tried++;
    }
  }
  expect(found).toEqual([]);
  expect(tried).toBeGreaterThan(100);
});

it('lets a read-only key change nothing', async () => {
  expect(await unexpected(theirReader, ({ writes }) => (writes ? 403 : undefined))).toEqual([]);
  const posingAsReads = operations.filter(({ method, writes }) => method !== 'GET' && !writes);
  for (const operation of posingAsReads) {
    const good = goodRequest(operation, theirs.things);
    for (const request of [good, ...sample(operation, good, ROUNDS)]) {
      await send(theirReader, operation, request);
    }
  }
  expect(await readTheirs()).toEqual(theirData);
});

/** Reads come again after the writes, to meet what those stored. */
function inSafeOrder(): Operation[] {
  const [last, rest] = [operations.filter(mayDelete), operations.filter((one) => !mayDelete(one))];
  const by = (...methods: string[]) => rest.filter(({ method }) => methods.includes(method));
  last.sort((a, b) => turnOf(a) - turnOf(b));
  return [...by('GET'), ...by('POST'), ...by('PUT', 'PATCH'), ...by('GET'), ...last];
}

const mayDelete = ({ method, path }: Operation) => method === 'DELETE' || path.endsWith('/apply');

/** Parts go before wholes. An apply, which may prune everything, comes just before its template. */
function turnOf({ method, path }: Operation): number {
  if (method !== 'DELETE') return 1;
  if (path.includes('/templates/')) return 2;
  return -path.split('/').length - (path.includes('/edges/') ? 1 : 0);
}

/** Undoes a change of name, so that later requests still find the thing. */
async function keepName(api: Api, operation: Operation, good: Request, reply: ApiReply) {
  const [was, is] = [good.parameters.at(-1), reply.body?.name];
  const byName = /^(PUT|PATCH) \/api\/.*\{(name|task|routine|hook)\}$/.test(operation.name);
  if (!byName || reply.status >= 300 || is === was) return;
  const parameters = good.parameters.with(-1, is);
  await send(api, operation, { parameters, query: {}, json: { name: was } });
}

async function expectSoundReplies(api: Api, chosen: Operation[]) {
  const faults: string[] = [];
  const neverReached = new Map<string, string>();
  for (const operation of chosen) {
    const good = await withRequiredIds(operation, goodRequest(operation, ours.things));
    for (const request of [good, ...sample(operation, good, ROUNDS)]) {
      const reply = await send(api, operation, request);
      const call = describeCall(operation, request, reply);
      if (isFault(operation, reply)) faults.push(call);
      // A conflict is about the thing's state, so the route has found it.
      if (request === good && reply.status >= 300 && reply.status !== 409) {
        neverReached.set(operation.name, call);
      }
      await keepName(api, operation, good, reply);
    }
  }
  expect(chosen).not.toEqual([]);
  expect.soft(faults).toEqual([]);
  expect.soft([...neverReached.values()], 'add to examples.ts what these need').toEqual([]);
}

describe(`good and mangled requests (seed ${SEED})`, { timeout: 150_000 * ROUNDS }, () => {
  const isAdmins = ({ access }: Operation) => access === 'admin';

  it('get a sound reply on every route of a key, and leave other collections alone', async () => {
    await expectSoundReplies(
      ours.c,
      inSafeOrder().filter((one) => !isAdmins(one)),
    );
    expect(await readTheirs()).toEqual(theirData);
  });

  it('get a sound reply on every admin route', () =>
    expectSoundReplies(rondo.admin, inSafeOrder().filter(isAdmins)));
});

/** The metrics of an endpoint or a tool are asked for by the uid that the list above them gives. */
async function withRequiredIds({ path, query }: Operation, request: Request): Promise<Request> {
  const needed = query.find(({ name, required }) => required && /uid$/i.test(name));
  if (!needed) return request;
  const [{ uid }] = await rondo.admin.get(path.replace(/\/metrics$/, ''));
  return { ...request, query: { [needed.name]: uid } };
}
