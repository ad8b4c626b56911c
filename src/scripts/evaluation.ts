import type { QuickJSContext, QuickJSHandle } from 'quickjs-emscripten';
import { messageOf } from '../platform/errors.js';
import type { Host } from '../sandbox/serve-jobs.js';
import { CappedMemory, newEngine } from './engine.js';
import { PRELUDE } from './prelude.js';
import type { LogLevel, ScriptJob, ScriptOutcome, ScriptRequest } from './protocol.js';
import { asAsyncFunction, atLine, SCRIPT_FILE } from './source.js';

const MAX_LOG_LINES = 1000;
const MAX_MESSAGE_CHARS = 4000;

type HostFunction = (first: string, second: string) => string | void;

/** Runs one script to its end. Time is limited from outside, by ending the thread. */
export async function evaluate(job: ScriptJob, host: Host<ScriptRequest>): Promise<ScriptOutcome> {
  const memory = new CappedMemory(job.memoryMib);
  return new Evaluation(await newEngine(memory), memory, job, host).run();
}

class Evaluation {
  private endedWithJson: string | undefined;
  private logLines = 0;
  private readonly tryAllocating: QuickJSHandle;

  constructor(
    private readonly vm: QuickJSContext,
    private readonly memory: CappedMemory,
    private readonly job: ScriptJob,
    private readonly host: Host<ScriptRequest>,
  ) {
    this.tryAllocating = vm.evalCode('((Bytes) => (n) => void new Bytes(n))(ArrayBuffer)').unwrap();
  }

  run(): ScriptOutcome {
    // An interrupt cannot be caught, so no `try` in the script outlasts `endRun` or a full memory.
    this.vm.runtime.setInterruptHandler(() => this.isOver());
    let outcome: ScriptOutcome;
    try {
      outcome = this.runScript();
    } catch (error) {
      outcome = { kind: 'threw', message: messageOf(error) };
    }
    if (this.endedWithJson !== undefined) return { kind: 'ended_run', json: this.endedWithJson };
    return this.memory.exhausted ? { kind: 'out_of_memory' } : outcome;
  }

  private isOver(): boolean {
    return this.endedWithJson !== undefined || this.memory.exhausted;
  }

  private runScript(): ScriptOutcome {
    const { vm } = this;
    const prelude = vm.evalCode(PRELUDE, 'prelude.js', { type: 'global' }).unwrap();
    const start = vm.callFunction(prelude, vm.undefined, this.hostObject()).unwrap();
    const script = vm.evalCode(asAsyncFunction(this.job.code), SCRIPT_FILE, { type: 'global' });
    if (script.error) return this.failure(script.error);

    const promise = vm.callFunction(start, vm.undefined, script.value).unwrap();
    while (vm.runtime.hasPendingJob() && !this.isOver()) vm.runtime.executePendingJobs(100);

    const state = vm.getPromiseState(promise);
    if (state.type === 'fulfilled') return { kind: 'returned', json: vm.getString(state.value) };
    if (state.type === 'rejected') return this.failure(state.error);
    return { kind: 'threw', message: 'The script awaits a promise that nothing can settle.' };
  }

  private failure(error: QuickJSHandle): ScriptOutcome {
    const text = (key: string): string => this.vm.getString(this.vm.getProp(error, key));
    const [name, message] = [text('name'), text('message')];
    if (name === 'InternalError' && message === 'out of memory') return { kind: 'out_of_memory' };
    const line = atLine(text('stack'), this.job.code);
    return { kind: 'threw', message: shorten(`${name}${line}: ${message}`) };
  }

  private hostObject(): QuickJSHandle {
    const values = (scope: string): Record<string, string> =>
      scope === 'inputs' ? this.job.inputs : this.job.globals;
    const functions: Record<string, HostFunction> = {
      names: (scope) => JSON.stringify(Object.keys(values(scope))),
      read: (scope, name) => values(scope)[name],
      log: (level, message) => this.log(level as LogLevel, message),
      storage: (method, argsJson) =>
        JSON.stringify(this.host.ask({ kind: 'storage', method, argsJson })),
      endRun: (json) => void (this.endedWithJson = json),
    };
    const object = this.vm.newObject();
    for (const [name, call] of Object.entries(functions)) {
      this.vm.setProp(object, name, this.expose(name, call));
    }
    return object;
  }

  private expose(name: string, call: HostFunction): QuickJSHandle {
    return this.vm.newFunction(name, (...handles) => {
      const [first = '', second = ''] = handles.map((handle) => this.vm.getString(handle));
      // Interrupts are polled, so a few statements may still run. They must have no effect.
      if (this.isOver()) return undefined;
      const answer = call(first, second);
      return typeof answer === 'string' ? this.newString(answer) : undefined;
    });
  }

  /** The library copies a string in without checking that it got the memory, so check first. */
  private newString(text: string): QuickJSHandle | undefined {
    const bytes = this.vm.newNumber(Buffer.byteLength(text) + 1);
    const { error } = this.vm.callFunction(this.tryAllocating, this.vm.undefined, bytes);
    return error === undefined ? this.vm.newString(text) : undefined;
  }

  private log(level: LogLevel, message: string): void {
    this.logLines += 1;
    if (this.logLines <= MAX_LOG_LINES) {
      this.host.tell({ kind: 'log', level, message: shorten(message) });
    } else if (this.logLines === MAX_LOG_LINES + 1) {
      const notice = `The script logged more than ${MAX_LOG_LINES} lines; the rest are dropped.`;
      this.host.tell({ kind: 'log', level: 'warn', message: notice });
    }
  }
}

function shorten(text: string): string {
  if (text.length <= MAX_MESSAGE_CHARS) return text;
  return `${text.slice(0, MAX_MESSAGE_CHARS).replace(/[\ud800-\udbff]$/, '')}…`;
}
