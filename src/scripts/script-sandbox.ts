import { invalid, RondoError } from '../platform/errors.js';
import { packagePath } from '../platform/package-path.js';
import { LimitExceeded } from '../sandbox/thread.js';
import { ThreadPool } from '../sandbox/thread-pool.js';
import type { LogLevel, ScriptJob, ScriptOutcome, ScriptRequest } from './protocol.js';

/** The thread's own heap holds the script's inputs as text, beside the script's memory. */
const THREAD_HEAP_MIB = 1024;

export interface ScriptLimits {
  timeoutSecs: number;
  memoryMib: number;
  maxThreads: number;
}

export interface Script {
  code: string;
  /** The fields of `$`. */
  globals: Record<string, unknown>;
  /** `$.inputs`: the outputs of earlier steps, by name. */
  inputs: Record<string, unknown>;
  /** Serves `storage.<method>(...args)`. A final `RondoError` is thrown inside the script. */
  storage(method: string, args: unknown[]): Promise<unknown>;
  log(level: LogLevel, message: string): void;
  signal?: AbortSignal | undefined;
}

export interface ScriptResult {
  output: unknown;
  /** The script called `endRun`. */
  endsRun: boolean;
}

/** Runs users' JavaScript in QuickJS, off the main thread, with caps on time and memory. */
export class ScriptSandbox {
  private readonly pool: ThreadPool<ScriptJob, ScriptOutcome, ScriptRequest>;

  constructor(private readonly limits: ScriptLimits) {
    this.pool = new ThreadPool({
      entryPath: packagePath('dist/src/scripts/thread-entry.js'),
      maxThreads: limits.maxThreads,
      heapMib: THREAD_HEAP_MIB,
    });
  }

  async run(script: Script): Promise<ScriptResult> {
    const outcome = await this.evaluate(script);
    if (outcome.kind === 'out_of_memory') throw this.limitError('memory');
    if (outcome.kind === 'threw') throw invalid('script_failed', outcome.message);
    return { output: JSON.parse(outcome.json), endsRun: outcome.kind === 'ended_run' };
  }

  private async evaluate(script: Script): Promise<ScriptOutcome> {
    const job = {
      code: script.code,
      globals: eachAsJson(script.globals),
      inputs: eachAsJson(script.inputs),
      memoryMib: this.limits.memoryMib,
    };
    try {
      return await this.pool.run(job, {
        timeoutMs: this.limits.timeoutSecs * 1000,
        signal: script.signal,
        onRequest: (request) => serve(script, request),
      });
    } catch (error) {
      throw error instanceof LimitExceeded ? this.limitError(error.limit) : error;
    }
  }

  private limitError(limit: LimitExceeded['limit']): RondoError {
    const { timeoutSecs, memoryMib } = this.limits;
    return limit === 'time'
      ? invalid(
          'script_timeout',
          `The script ran for more than ${timeoutSecs} s (RONDO_SCRIPT_TIMEOUT_SECS).`,
        )
      : invalid(
          'script_out_of_memory',
          `The script needed more than ${memoryMib} MiB of memory (RONDO_SCRIPT_MEMORY_MIB).`,
        );
  }
}

async function serve(script: Script, request: ScriptRequest): Promise<unknown> {
  if (request.kind === 'log') return script.log(request.level, request.message);
  try {
    return { result: await script.storage(request.method, JSON.parse(request.argsJson) as []) };
  } catch (error) {
    // An outage must not look to the script like an answer: it fails the attempt, which is retried.
    if (!(error instanceof RondoError) || error.retryable) throw error;
    return { refusal: error.message };
  }
}

function eachAsJson(values: Record<string, unknown>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(values).map(([name, value]) => [name, JSON.stringify(value ?? null)]),
  );
}
