import { apiClient, newCollection } from '../support/rondo-client.js';
import { persistentClient } from './client.js';
import { startCluster } from './cluster.js';
import { startOutside } from './outside.js';
import { seeded } from './random.js';
import { SECRETS } from './secrets.js';

export type World = Awaited<ReturnType<typeof startWorld>>;

export const HEARTBEAT_SECS = 5;

/** Ordinary settings, shortened so that recovery takes seconds. */
const SETTINGS = {
  ENABLE_ROUTINES: 'true',
  RONDO_ADMIN_TOKEN: SECRETS.adminToken,
  RONDO_ENCRYPTION_KEY: SECRETS.encryptionKey,
  RONDO_OUTBOUND_ALLOW: '127.0.0.1',
  RONDO_HEARTBEAT_TIMEOUT_SECS: String(HEARTBEAT_SECS),
  RONDO_CALLBACK_RETRY_SECS: Array(20).fill(0.5).join(),
  RONDO_MISSED_AFTER_SECS: '5',
  RONDO_CATCHUP_GAP_SECS: '0.1',
  RONDO_RECONCILE_SECS: '10',
  RONDO_INBOX_IDLE_SECS: '1',
  RONDO_INBOX_CONTEXT_TOKENS: '1000',
};

/** A run that must exist once. Its ticket is in its `init_params`. */
export interface OwedRun {
  status: 'completed' | 'failed' | 'cancelled';
  trajectoryId?: string;
  hasCallback?: boolean;
  /** What `run-sync` answered. */
  shown?: any;
}

export interface TimedRoutine {
  name: string;
  path: string;
  policy: string;
  everySecs: number;
  hasCallback: boolean;
  /** Each change took effect between the request and its reply. */
  created: { askedAt: number; answeredAt: number };
  paused?: { askedAt: number; answeredAt: number };
}

/** What Rondo has accepted, by the clients' own notes. Most maps are keyed by ticket. */
function emptyJournal() {
  return {
    runs: new Map<string, OwedRun>(),
    eventIds: new Map<string, string>(),
    messageIds: new Map<string, string>(),
    decisions: new Map<string, 'approve' | 'reject'>(),
    timed: [] as TimedRoutine[],
    /** Every routine with a cadence, by name, as it was last asked to be. */
    schedules: new Map<string, { everySecs: number; paused: boolean }>(),
    /** When the traffic had all been answered and every part was back. */
    calmAt: Infinity,
  };
}

export async function startWorld(seed: number) {
  const outside = await startOutside(seeded(seed, 'outside'));
  const cluster = await startCluster({ ...SETTINGS, GITHUB_API_URL: outside.github.url });
  const collection = await newCollection(apiClient(cluster.url, SECRETS.adminToken), {
    SERVICE_TOKEN: SECRETS.environment,
    GITHUB_TOKEN: SECRETS.github,
    OPENAI_API_KEY: SECRETS.modelKey,
    OPENAI_BASE_URL: outside.modelUrl,
    DEFAULT_MODEL: 'openai/gpt-4o',
  });
  return {
    ...{ outside, cluster, collection },
    client: persistentClient(collection),
    journal: emptyJournal(),
    async stop() {
      await cluster.stop();
      await outside.stop();
    },
  };
}
