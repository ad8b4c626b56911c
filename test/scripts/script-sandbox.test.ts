import { describe, expect, it } from 'vitest';
import { invalid } from '../../src/platform/errors.js';
import { ScriptSandbox, type Script } from '../../src/scripts/script-sandbox.js';
import { findSyntaxError } from '../../src/scripts/source.js';

const limits = { timeoutSecs: 60, memoryMib: 64, maxThreads: 2 };
const shared = new ScriptSandbox(limits);

function run(code: string, rest: Partial<Script> = {}, sandbox = shared) {
  const script = { code, globals: {}, inputs: {}, storage: async () => null, log: () => {} };
  return sandbox.run({ ...script, ...rest });
}

const outputOf = async (code: string, rest?: Partial<Script>) => (await run(code, rest)).output;

describe('a script', () => {
  it('reads its inputs and returns JSON', async () => {
    const output = await outputOf(
      'return { sum: $.trigger.n + (await $.inputs.a.output), text: $.trigger.text, all: $.inputs }',
      { globals: { trigger: { n: 1, text: 'é😀\u0000"' } }, inputs: { a: { output: 2 } } },
    );
    expect(output).toEqual({ sum: 3, text: 'é😀\u0000"', all: { a: { output: 2 } } });
  });

  it('gives null when it returns nothing', async () => {
    expect(await run('// only a comment')).toEqual({ output: null, endsRun: false });
  });

  it('sees nothing of the host or of an earlier script', async () => {
    await run('globalThis.left = 1');
    const types = await outputOf(
      'return [typeof left, typeof process, typeof require, typeof fetch]',
    );
    expect(types).toEqual(Array(4).fill('undefined'));
  });

  it.each([
    ['const a = 1;\n\nthrow new Error("no luck")', 'Error at line 3: no luck'],
    ['await 1;\nmissing()', /^ReferenceError at line 2: .*missing/],
    ['const a = {};\nconst b = 1;\nreturn a.b.c', /^TypeError at line 3/],
    ['\nunwrap({ ok: false, error: "not found" })', 'Error at line 2: not found'],
    ['throw { code: 7 }', 'Error: {"code":7}'],
    ['const a = {}; a.a = a; return a', /not JSON: circular/],
    ['const f = () => f() + 1;\nf()', /stack overflow/],
    ['await new Promise(() => {})', /nothing can settle/],
  ])('fails with the cause and the line: %j', async (code, message) => {
    await expect(run(code)).rejects.toThrow(message);
  });

  it('logs, also when it then fails, up to a limit', async () => {
    const lines: string[] = [];
    const code = 'console.warn("a", { b: 1 }); for (let i = 0; i < 5000; i++) console.log(i); oops';
    await expect(
      run(code, { log: (level, text) => lines.push(`${level} ${text}`) }),
    ).rejects.toThrow('oops');
    expect(lines.slice(0, 2)).toEqual(['warn a {"b":1}', 'info 0']);
    expect(lines).toHaveLength(1001);
    expect(lines.at(-1)).toMatch(/dropped/);
  });

  it('calls storage with or without await', async () => {
    const storage = async (method: string, args: unknown[]) => [method, ...args].join();
    const code = 'return [storage.get("a"), await storage.set("b", 1, undefined)]';
    expect(await outputOf(code, { storage })).toEqual(['get,a', 'set,b,1']);
  });

  it('can catch a refusal by storage, but not an outage', async () => {
    const code = 'try { storage.get("a") } catch (error) { return error.message }';
    const refuse = () => Promise.reject(invalid('bad', 'Bad key.'));
    expect(await outputOf(code, { storage: refuse })).toBe('storage.get: Bad key.');
    const fail = () => Promise.reject(new Error('connection lost'));
    await expect(run(code, { storage: fail })).rejects.toThrow('connection lost');
  });

  it('ends its run at once, even inside a try', async () => {
    const calls: string[] = [];
    const code = 'try { endRun("seen") } catch {} try { storage.set("a", 1) } catch {} for (;;) {}';
    const result = await run(code, { storage: async (method) => calls.push(method) });
    expect(result).toEqual({ output: 'seen', endsRun: true });
    expect(calls).toEqual([]);
  });
});

describe('the sandbox', () => {
  it.each([
    'for (;;) {}',
    'for (;;) await null',
    '/^(a+)+$/.test("a".repeat(60) + "!")',
    'for (;;) try { "x".repeat(1e6).split("").sort() } catch {}',
  ])('stops %j at the time limit', async (code) => {
    const sandbox = new ScriptSandbox({ ...limits, timeoutSecs: 0.2, memoryMib: 512 });
    await expect(run(code, {}, sandbox)).rejects.toThrow(/0.2 s \(RONDO_SCRIPT_TIMEOUT_SECS\)/);
  });

  it.each([
    'const all = []; for (;;) all.push("x".repeat(1e6) + all.length)',
    'const all = []; for (;;) all.push({ n: all.length })',
    'const all = []; for (;;) try { all.push(new Uint8Array(1e6)) } catch {}',
    'new ArrayBuffer(2 ** 31 - 1)',
  ])('stops %j at the memory limit and serves the next script', async (code) => {
    await expect(run(code)).rejects.toThrow(/64 MiB of memory \(RONDO_SCRIPT_MEMORY_MIB\)/);
    expect(await outputOf('return new Uint8Array(40e6).length')).toBe(40e6);
  });

  it('charges a script only for the inputs that it reads', async () => {
    const inputs = { huge: 'x'.repeat(70e6), small: 1 };
    expect(await outputOf('return $.inputs.small', { inputs })).toBe(1);
    await expect(run('return $.inputs.huge.length', { inputs })).rejects.toThrow(/64 MiB/);
  });

  it('cancels a running script and a waiting one, and then serves the rest', async () => {
    const sandbox = new ScriptSandbox({ ...limits, maxThreads: 1 });
    const cancel = new AbortController();
    const options = { signal: cancel.signal, log: () => cancel.abort(new Error('cancelled')) };
    const results = await Promise.allSettled([
      run('console.log("started"); for (;;) {}', options, sandbox),
      run('return 1', options, sandbox),
      run('return 2', {}, sandbox),
    ]);
    const cancelled = { reason: { message: 'cancelled' } };
    expect(results).toMatchObject([cancelled, cancelled, { value: { output: 2 } }]);
  });

  it('keeps the answers of concurrent scripts apart', async () => {
    const numbers = [...Array(30).keys()];
    const outputs = numbers.map((n) =>
      outputOf('return storage.get()', { storage: async () => n }),
    );
    expect(await Promise.all(outputs)).toEqual(numbers);
  });
});

describe('the syntax check', () => {
  it('accepts await and return, and runs nothing', () => {
    expect(findSyntaxError('await 1;\nfor (;;) {}\nreturn 2')).toBeUndefined();
  });

  it.each([
    ['const a = 1;\nconst = 2;', /^SyntaxError at line 2: Unexpected token/],
    ['if (true) {\nreturn 1', /^SyntaxError at line 2/],
    ['import x from "y"', /^SyntaxError at line 1: Cannot use import/],
  ])('names the line of %j', (code, message) => {
    expect(findSyntaxError(code)).toMatch(message);
  });
});
