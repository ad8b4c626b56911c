import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { callModel } from '../../src/models/call-model.js';
import { embedTexts } from '../../src/models/embeddings.js';
import { parseJsonReply } from '../../src/models/json-reply.js';
import { retryAfterSecsOf } from '../../src/models/model-errors.js';
import { chooseModel, endpointOf, parseModelName } from '../../src/models/model-name.js';
import { NATIVE_TOOLS, supportedNativeTools } from '../../src/models/native-tools.js';
import { type MockModel, refuse, say, startMockModel, use } from '../support/mock-model.js';

let mock: MockModel;
beforeAll(async () => void (mock = await startMockModel()));
afterAll(() => mock.stop());
afterEach(() => vi.unstubAllEnvs());

/** Calls the mock, and keeps what went over the wire in `sent`. */
function ask(model: string, content: string, more = {}, env: object = mock.env) {
  const sent: { url: string; headers: Headers; body: any }[] = [];
  const recording: typeof fetch = (url, init) => {
    sent.push({
      url: `${url}`,
      headers: new Headers(init?.headers),
      body: JSON.parse(`${init?.body}`),
    });
    return fetch(url, init);
  };
  const reply = callModel(
    { env: { ...env }, fetch: recording },
    { model, messages: [{ role: 'user', content }], ...more },
  );
  return { reply, sent };
}

describe.each([
  ['gpt-4o', '/v1/chat/completions', 'authorization', 'OPENAI_API_KEY'],
  ['llama3.2', '/v1/chat/completions', 'authorization', 'OPENAI_API_KEY'],
  ['openrouter/qwen/qwen3', '/v1/chat/completions', 'authorization', 'OPENROUTER_API_KEY'],
  ['anthropic/claude-sonnet-4-5', '/v1/messages', 'x-api-key', 'ANTHROPIC_API_KEY'],
  [
    'gemini-2.5-flash',
    '/v1beta/models/gemini-2.5-flash:generateContent',
    'x-goog-api-key',
    'GEMINI_API_KEY',
  ],
] as const)('%s', (model, path, header, variable) => {
  it("gives tool calls and usage, through the given fetch with the collection's key", async () => {
    mock.script(`weather ${model}`, use(['weather', { city: 'Oslo' }]));
    const parameters = { type: 'object', properties: { city: { type: 'string' } } };
    const tools = [{ name: 'weather', description: 'Weather', parameters }];
    const { reply, sent } = ask(model, `weather ${model}`, { tools });
    expect(await reply).toMatchObject({
      toolCalls: [{ name: 'weather', arguments: { city: 'Oslo' } }],
      usage: { prompt_tokens: 10, completion_tokens: 5, total_tokens: 15 },
    });
    expect(sent.map(({ url }) => url)).toEqual([mock.url + path]);
    expect(sent[0].headers.get(header)).toContain(mock.env[variable]);
  });

  it('names the variable when the key is missing or refused', async () => {
    expect(() => endpointOf({}, model)).toThrow(variable);
    mock.script(`refused ${model}`, refuse(401, 'Bad key'));
    await expect(ask(model, `refused ${model}`).reply).rejects.toMatchObject({
      retryable: false,
      message: expect.stringContaining(variable),
    });
  });

  it("never sends the server's own key to a collection's address", async () => {
    vi.stubEnv(variable, 'the-servers-key');
    vi.stubEnv('GOOGLE_GENERATIVE_AI_API_KEY', 'the-servers-key');
    mock.script(`keyless ${model}`, say('ok'));
    const { reply, sent } = ask(model, `keyless ${model}`, {}, { ...mock.env, [variable]: '' });
    expect((await reply).text).toBe('ok');
    expect([...sent[0].headers.values()].join()).not.toContain('the-servers-key');
  });

  it('passes on the wait that a 429 asks for, and does not retry by itself', async () => {
    const requests = mock.script(`busy ${model}`, refuse(429, 'Slow down', 7));
    await expect(ask(model, `busy ${model}`).reply).rejects.toMatchObject({
      retryable: true,
      retryAfterSecs: 7,
    });
    expect(requests).toHaveLength(1);
  });
});

it('retries a 5xx but not a 400, and hides a key that the provider echoes', async () => {
  mock.script('down', refuse(503, 'Overloaded'));
  mock.script('wrong', refuse(400, `No use for ${mock.env.OPENAI_API_KEY}`));
  await expect(ask('gpt-4o', 'down').reply).rejects.toMatchObject({ retryable: true });
  await expect(ask('gpt-4o', 'wrong').reply).rejects.toMatchObject({
    retryable: false,
    message: 'The model "gpt-4o" answered 400: No use for ********',
  });
});

it('reads a wait from each place where providers put it', () => {
  const now = Date.parse('2027-01-01T00:00:00Z');
  expect(retryAfterSecsOf({ 'retry-after-ms': '1500', 'retry-after': '2' }, '')).toBe(1.5);
  expect(retryAfterSecsOf({ 'retry-after': 'Fri, 01 Jan 2027 00:00:30 GMT' }, '', now)).toBe(30);
  expect(retryAfterSecsOf({}, '{"retryDelay": "41s"}')).toBe(41);
  expect(retryAfterSecsOf({ 'retry-after': 'soon' }, '')).toBeUndefined();
});

it('keeps a malformed reply in JSON mode', async () => {
  mock.script('json please', say('not json'));
  const { reply, sent } = ask('gpt-4o', 'json please', { json: {} });
  expect((await reply).text).toBe('not json');
  expect(sent[0].body.response_format).toEqual({ type: 'json_object' });
});

it('sends Gemini the native tools that the model has', async () => {
  mock.script('look it up', say('found'));
  const { reply, sent } = ask('gemini-2.0-flash', 'look it up', { nativeTools: NATIVE_TOOLS });
  await reply;
  expect(sent[0].body.tools).toEqual([{ googleSearch: {} }, { codeExecution: {} }]);
});

it.each([
  ['gemini-2.5-flash-preview-0514', NATIVE_TOOLS],
  ['google/gemini-3-pro-preview', NATIVE_TOOLS],
  ['gemini-3-pro-image-preview', ['google_search']],
  ['gemini-2.0-flash-lite-001', []],
  ['gpt-4o', []],
])('%s has the native tools %j', (model, tools) => {
  expect(supportedNativeTools(model, NATIVE_TOOLS)).toEqual(tools);
});

it('finds the provider from the name, and the name from the default', () => {
  expect(parseModelName('claude-haiku-4-5').provider).toBe('anthropic');
  expect(parseModelName('meta-llama/Llama-3')).toEqual({
    provider: 'openai',
    id: 'meta-llama/Llama-3',
  });
  expect(chooseModel({ DEFAULT_MODEL: 'gpt-4o' }, undefined)).toBe('gpt-4o');
  expect(() => chooseModel({}, undefined)).toThrow('DEFAULT_MODEL');
  expect(() => endpointOf({ OPENAI_BASE_URL: 'nowhere' }, 'gpt-4o')).toThrow('OPENAI_BASE_URL');
});

it('embeds texts in order', async () => {
  const access = { env: mock.env, fetch };
  const { vectors } = await embedTexts(access, 'text-embedding-3-small', ['a', 'b', 'a']);
  expect(vectors[0]).toEqual(vectors[2]);
  expect(vectors[0]).not.toEqual(vectors[1]);
});

it.each(['{"a":1}', '```json\n{"a":1}\n```', 'Here it is: {"a":1}.'])('reads %j', (text) => {
  expect(parseJsonReply(text)).toEqual({ value: { a: 1 } });
});
