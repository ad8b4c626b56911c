import { invalid } from '../platform/errors.js';
import { packagePath } from '../platform/package-path.js';
import { LimitExceeded } from '../sandbox/thread.js';
import { ThreadPool } from '../sandbox/thread-pool.js';
import type {
  Applied,
  Operation,
  WorkspaceCaps,
  WorkspaceEntry,
  WorkspaceJob,
  WorkspaceOutcome,
} from './protocol.js';

export interface WorkspaceLimits extends WorkspaceCaps {
  timeoutSecs: number;
  memoryMib: number;
  maxThreads: number;
}

/** Works out, off the main thread, what an operation does to a set of files. It stores nothing. */
export class WorkspaceSandbox {
  private readonly pool: ThreadPool<WorkspaceJob, WorkspaceOutcome>;

  constructor(private readonly limits: WorkspaceLimits) {
    this.pool = new ThreadPool({
      entryPath: packagePath('dist/src/workspace/thread-entry.js'),
      maxThreads: limits.maxThreads,
      heapMib: limits.memoryMib,
    });
  }

  async apply(
    entries: WorkspaceEntry[],
    operation: Operation,
    signal?: AbortSignal,
  ): Promise<Applied> {
    const { maxBytes, maxFiles, timeoutSecs } = this.limits;
    const job = { entries, operation, caps: { maxBytes, maxFiles } };
    const outcome = await this.pool
      .run(job, { timeoutMs: timeoutSecs * 1000, signal })
      .catch((error: unknown) => {
        throw error instanceof LimitExceeded ? this.limitError(error) : error;
      });
    if ('refusal' in outcome) throw invalid('workspace_refused', outcome.refusal);
    return outcome;
  }

  private limitError({ limit }: LimitExceeded): Error {
    const cause =
      limit === 'time'
        ? `ran for more than ${this.limits.timeoutSecs} s (RONDO_WORKSPACE_TIMEOUT_SECS)`
        : `needed more than ${this.limits.memoryMib} MiB of memory (RONDO_WORKSPACE_MEMORY_MIB)`;
    return invalid('workspace_limit', `The command ${cause}. Nothing was changed.`);
  }
}
