import type { Deps } from '../src/deps.js';
import { createDiscordClient } from '../src/discord/client.js';
import { deliverNext } from '../src/discord/deliver.js';
import { advanceInbox } from '../src/inbox/advance.js';
import type { InboxState } from '../workflows/inbox/contract.js';
import { withHeartbeat } from './activity.js';

export interface InboxActivities {
  advanceInbox: (agentId: string) => Promise<InboxState>;
  /** Settles a thread's oldest waiting reply, and says whether another waits. */
  deliverToDiscord: (threadId: string) => Promise<boolean>;
}

export function inboxActivities(deps: Deps): InboxActivities {
  const discord = createDiscordClient(deps);
  return {
    advanceInbox: (agentId) => advanceInbox(deps, agentId),
    deliverToDiscord: (threadId) =>
      withHeartbeat((signal) => deliverNext(deps, discord, threadId, signal)),
  };
}
