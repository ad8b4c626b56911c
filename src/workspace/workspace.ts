import { keyedQueue } from '../platform/keyed-queue.js';
import type { Platform } from '../platform/platform.js';
import { applyOnce, resultOf, type Call } from '../runs/applied-calls.js';
import { perService } from '../sandbox/per-service.js';
import type { Operation, OperationOutput } from './protocol.js';
import { workspaceSettings } from './settings.js';
import { loadWorkspace, saveChanges, StaleWorkspace } from './store.js';
import { WorkspaceSandbox } from './workspace-sandbox.js';

type Services = Pick<Platform, 'db' | 'transact' | 'config'>;
type WorkspaceCall = Call & { signal: AbortSignal };

const sandboxOf = perService((config) => new WorkspaceSandbox(workspaceSettings(config)));
/** Within one process a run's calls queue, which spares them working anything out twice. */
const queueOf = perService(keyedQueue);

/**
 * Applies an operation to the run's files, once. No lock is held while it runs: it has no effect
 * but its changes, so if another worker saves first, it is simply worked out again.
 */
export function operate(
  services: Services,
  call: WorkspaceCall,
  operation: Operation,
): Promise<OperationOutput> {
  return queueOf(services.config)(call.run.id, async () => {
    for (;;) {
      try {
        return await attempt(services, call, operation);
      } catch (error) {
        if (!(error instanceof StaleWorkspace)) throw error;
      }
    }
  });
}

async function attempt(
  services: Services,
  call: WorkspaceCall,
  operation: Operation,
): Promise<OperationOutput> {
  const { revision, entries } = await loadWorkspace(services.db, call.run.id);
  // Asked after loading, so files that hold this call's changes are never operated on again.
  const earlier = await resultOf(services.db, call);
  if (earlier !== undefined) return earlier as OperationOutput;

  const { output, changes } = await sandboxOf(services.config).apply(
    entries,
    operation,
    call.signal,
  );
  if (changes.written.length + changes.removed.length === 0) return output;
  return applyOnce(services, call, async (tx) => {
    await saveChanges(tx, call.run.id, revision, changes);
    return output;
  });
}
