import type { Context, MiddlewareHandler } from 'hono';
import { newQueryStats, trackQueries } from '../knowledge/query-tracker.js';
import { isJsonObject } from '../platform/json.js';
import type { Log } from '../platform/log.js';
import { truncate } from '../platform/text.js';
import type { Meter } from './meter.js';
import { ADMIN_CALLER, endpointOf } from './subjects.js';

const MAX_LOGGED_PATH_LENGTH = 300;
/** The status that proxies log for the same thing. */
const CALLER_LEFT = 499;

/** Counts and logs each request once its reply is ready. */
export function observeRequests(meter: Meter, log: Log): MiddlewareHandler {
  return async (http, next) => {
    const work = newQueryStats();
    const beganMs = performance.now();
    await trackQueries(work, next);
    const durationMs = performance.now() - beganMs;

    const status = statusOf(http);
    const failed = status >= 500;
    const { uid, name: endpoint } = endpointOf(http.var.route);
    const caller = http.var.caller && (http.var.caller.keyId ?? ADMIN_CALLER);
    meter.minutes.record('endpoint', uid, { durationMs, failed, caller, work });
    meter.totals.count('rondo_http_requests_total', { endpoint, status: String(status) });
    meter.totals.count('rondo_http_errors_total', { endpoint }, Number(failed));
    meter.totals.observe('rondo_http_request_duration_seconds', { endpoint }, durationMs);
    meter.countWork({ endpoint }, work);
    if (log.isLevelEnabled('info')) logRequest(log, http, durationMs);
  };
}

/** A wait that ends because its caller has hung up gives a 503, but is no fault of the service. */
function statusOf({ res, req }: Context): number {
  return res.status === 503 && req.raw.signal.aborted ? CALLER_LEFT : res.status;
}

function logRequest(log: Log, http: Context, durationMs: number): void {
  const { requestId, route, caller, reply } = http.var;
  const fields = {
    request_id: requestId,
    trajectory_id: trajectoryIdIn(reply),
    method: http.req.method,
    route: route?.path,
    // Without a token the path may itself be the secret, as a hook's is.
    path: caller && truncate(http.req.path, MAX_LOGGED_PATH_LENGTH),
    status: statusOf(http),
    duration_ms: Math.round(durationMs * 10) / 10,
    caller: caller?.name,
    collection: caller?.collection?.name,
  };
  log.info(fields, 'A request was answered.');
}

/** Only an id: some replies are users' own JSON, where the field could hold anything. */
function trajectoryIdIn(reply: unknown): string | undefined {
  const id = isJsonObject(reply) ? reply.trajectory_id : undefined;
  return typeof id === 'string' && /^[0-9a-f]{20}$/.test(id) ? id : undefined;
}
