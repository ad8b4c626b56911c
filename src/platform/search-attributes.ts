import type { SearchAttributePair } from '@temporalio/common';
import type { NativeConnection } from '@temporalio/worker';
import type { Log } from './log.js';
import { grpcCodeOf, type Temporal } from './temporal.js';

const NAMES = {
  collection: 'RondoCollection',
  task: 'RondoTask',
  routine: 'RondoRoutine',
  trigger: 'RondoTrigger',
} as const;

const KEYWORD_TYPE = 2;
/** gRPC's PERMISSION_DENIED, UNIMPLEMENTED and UNAUTHENTICATED: what Temporal Cloud answers. */
const REFUSALS = new Set([7, 12, 16]);
const INVALID_ARGUMENT = 3;

/** What operators can filter a workflow by in the Temporal UI. */
export type Facets = Partial<Record<keyof typeof NAMES, string | null>>;

export function searchAttributesFor(
  { searchable }: Pick<Temporal, 'searchable'>,
  facets: Facets,
): SearchAttributePair[] {
  if (!searchable) return [];
  return Object.entries(NAMES).flatMap(([facet, name]) => {
    const value = facets[facet as keyof Facets];
    return value ? [{ key: { name, type: 'KEYWORD' as const }, value }] : [];
  });
}

/** Adds the attributes that the namespace lacks, and says whether workflows may carry them. */
export async function registerSearchAttributes(
  connection: NativeConnection,
  namespace: string,
  log: Log,
): Promise<boolean> {
  const names = Object.values(NAMES);
  try {
    const { operatorService } = connection;
    const { customAttributes } = await operatorService.listSearchAttributes({ namespace });
    const missing = names.filter((name) => !(name in customAttributes));
    if (missing.length > 0) {
      const searchAttributes = Object.fromEntries(missing.map((name) => [name, KEYWORD_TYPE]));
      await operatorService.addSearchAttributes({ namespace, searchAttributes });
    }
    return true;
  } catch (error) {
    if (!REFUSALS.has(grpcCodeOf(error) ?? 0)) throw error;
  }
  try {
    const query = names.map((name) => `${name} = "-"`).join(' AND ');
    await connection.workflowService.countWorkflowExecutions({ namespace, query });
    return true;
  } catch (error) {
    if (grpcCodeOf(error) !== INVALID_ARGUMENT) throw error;
    log.warn(`To filter runs in Temporal, add these Keyword attributes: ${names.join(', ')}.`);
    return false;
  }
}
