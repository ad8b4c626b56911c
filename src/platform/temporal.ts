import { Client, isGrpcServiceError } from '@temporalio/client';
import type { NativeConnection } from '@temporalio/worker';
import type { Config } from './config.js';
import { messageOf, RondoError } from './errors.js';

export interface Temporal {
  client: Client;
  connection: NativeConnection;
  namespace: string;
  taskQueue: string;
  /** For models and scripts, so that they cannot take the slots that fires need. */
  slowTaskQueue: string;
  /** For callbacks, so that receivers that hang cannot take the slots that steps need. */
  callbackTaskQueue: string;
  /** Whether a worker in this process can take a workflow's first task straight from its start. */
  eager: boolean;
  /** False where the namespace lacks Rondo's search attributes and Rondo may not add them. */
  searchable: boolean;
  /** Makes calls under a deadline. If Temporal is out of reach, the error is `unavailable`. */
  call<T>(work: (client: Client) => Promise<T>, timeoutMs?: number): Promise<T>;
}

const CALL_TIMEOUT_MS = 5000;

/** gRPC's CANCELLED, UNKNOWN, DEADLINE_EXCEEDED, RESOURCE_EXHAUSTED, INTERNAL and UNAVAILABLE. */
const OUTAGE_CODES = new Set([1, 2, 4, 8, 13, 14]);

export function createTemporal(
  config: Config,
  connection: NativeConnection,
  abilities: Pick<Temporal, 'eager' | 'searchable'>,
): Temporal {
  const { temporalNamespace: namespace, taskQueue } = config;
  const client = new Client({ connection, namespace });
  return {
    ...abilities,
    client,
    connection,
    namespace,
    taskQueue,
    slowTaskQueue: `${taskQueue}-slow`,
    callbackTaskQueue: `${taskQueue}-callbacks`,
    async call(work, timeoutMs = CALL_TIMEOUT_MS) {
      try {
        return await client.withDeadline(Date.now() + timeoutMs, () => work(client));
      } catch (error) {
        if (!OUTAGE_CODES.has(grpcCodeOf(error) ?? 0)) throw error;
        const message = `Temporal does not answer: ${messageOf(rootCause(error))}`;
        throw new RondoError('unavailable', 'temporal_unavailable', message, { cause: error });
      }
    },
  };
}

export function grpcCodeOf(error: unknown): number | undefined {
  if (isGrpcServiceError(error)) return error.code;
  return error instanceof Error ? grpcCodeOf(error.cause) : undefined;
}

function rootCause(error: unknown): unknown {
  return error instanceof Error && error.cause ? rootCause(error.cause) : error;
}

/** A workflow's page in the Temporal Web UI, if the operator said where that is. */
export function temporalUiLink(config: Config, workflowId: string): string | null {
  if (!config.temporalUiUrl) return null;
  const namespace = encodeURIComponent(config.temporalNamespace);
  return `${config.temporalUiUrl}/namespaces/${namespace}/workflows/${encodeURIComponent(workflowId)}`;
}
