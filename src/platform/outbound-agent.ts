import type { LookupAddress } from 'node:dns';
import type { LookupFunction } from 'node:net';
import { isIP } from 'node:net';
import { Agent, buildConnector } from 'undici';

/** Gives the addresses of a host that may be connected to, or rejects when there are none. */
export type ResolveAllowed = (host: string) => Promise<LookupAddress[]>;

/**
 * An agent that connects only to what `resolveAllowed` gives. The addresses checked are the
 * addresses dialled, so neither a redirect nor a changed DNS answer gets around the check.
 */
export function createGuardedAgent(resolveAllowed: ResolveAllowed): Agent {
  const lookup: LookupFunction = (host, options, callback) => {
    resolveAllowed(host).then(
      (all) =>
        options.all ? callback(null, all) : callback(null, all[0]!.address, all[0]!.family),
      (error: Error) => callback(error, []),
    );
  };
  const connect = buildConnector({
    lookup,
    timeout: 0,
    // Node's 250 ms gives up on distant hosts that have several addresses.
    autoSelectFamilyAttemptTimeout: 2000,
  });

  return new Agent({
    // Deadlines are the caller's: a model may think for longer than undici's five minutes.
    headersTimeout: 0,
    bodyTimeout: 0,
    connect(target, callback) {
      if (isIP(target.hostname) === 0) return connect(target, callback);
      // Node does not call `lookup` for an IP literal.
      resolveAllowed(target.hostname)
        .then(() => connect(target, callback))
        .catch((error: Error) => callback(error, null));
    },
  });
}
