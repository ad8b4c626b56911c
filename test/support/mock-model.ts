import { LLMock } from '@copilotkit/aimock';

export interface ModelCall {
  /** The request in OpenAI's shape, whichever protocol it came in. */
  request: any;
  /** How many replies the model has given in this conversation. */
  turn: number;
  /** The text of each tool result so far. */
  results: string[];
}

/** Each reply costs 10 prompt tokens and 5 completion tokens. */
const usage = {
  prompt_tokens: 10,
  completion_tokens: 5,
  input_tokens: 10,
  output_tokens: 5,
  promptTokenCount: 10,
  candidatesTokenCount: 5,
};

export const say = (content: string | object) => ({
  content: typeof content === 'string' ? content : JSON.stringify(content),
  usage,
});

/** A reply that calls tools: `use(['search', { query: 'x' }], ...)`. */
export const use = (...calls: [name: string, args?: object][]) => ({
  toolCalls: calls.map(([name, args = {}]) => ({ name, arguments: JSON.stringify(args) })),
  usage,
});

export const refuse = (status: number, message: string, retryAfter?: number) => ({
  error: { message },
  status,
  retryAfter,
});

type Reply = object | ((call: ModelCall) => object | Promise<object>);

export type MockModel = Awaited<ReturnType<typeof startMockModel>>;

/** A loopback server that speaks the OpenAI, Anthropic and Gemini protocols. */
export async function startMockModel() {
  const server = new LLMock({ port: 0, host: '127.0.0.1', logLevel: 'silent' });
  const url = await server.start();

  /**
   * Answers conversations whose system prompt or user messages hold `cue`: with the first reply
   * on the first turn, and so on; the last reply repeats. Gives the requests as they arrive.
   */
  function script(cue: string, ...replies: Reply[]): any[] {
    const requests: any[] = [];
    const texts = (request: any, ...roles: string[]): string[] =>
      request.messages.filter((m: any) => roles.includes(m.role)).map((m: any) => `${m.content}`);
    const predicate = (request: any) => texts(request, 'system', 'user').join().includes(cue);
    server.addFixture({
      match: { predicate },
      response: async (request: any) => {
        requests.push(request);
        const turn = texts(request, 'assistant').length;
        const next = replies[Math.min(turn, replies.length - 1)];
        const call = { request, turn, results: texts(request, 'tool') };
        const reply = typeof next === 'function' ? await next(call) : next;
        // Left alone, the mock ends a Gemini tool call with a reason that Gemini does not have.
        return request.model.startsWith('gemini') ? { finishReason: 'stop', ...reply } : reply;
      },
    });
    return requests;
  }

  return {
    server,
    url,
    script,
    /** A collection's environment that sends every provider here. */
    env: {
      OPENAI_API_KEY: 'sk-openai-test-key',
      OPENAI_BASE_URL: `${url}/v1`,
      ANTHROPIC_API_KEY: 'sk-anthropic-test-key',
      ANTHROPIC_BASE_URL: url,
      GEMINI_API_KEY: 'gemini-test-key',
      GEMINI_BASE_URL: url,
      OPENROUTER_API_KEY: 'sk-openrouter-test-key',
      OPENROUTER_BASE_URL: `${url}/v1`,
      DEFAULT_MODEL: 'openai/gpt-4o',
    },
    stop: () => server.stop(),
  };
}
