import type { Context } from 'hono';
import { z } from 'zod';
import { verify } from '../callbacks/signature.js';
import { readBytes } from '../http/body.js';
import { route, type Route } from '../http/route.js';
import { invalid, RondoError } from '../platform/errors.js';
import { parseJson } from '../platform/json.js';
import { inputLimits } from '../platform/limits.js';
import type { Platform } from '../platform/platform.js';
import { parseInput, recordOf } from '../platform/validation.js';
import { findProposal } from './proposal.js';
import { OUTPUTS_KEY, recommend } from './recommend.js';
import { receiverSettings } from './settings.js';
import { STATUSES } from './tables.js';

const payloadSchema = z.looseObject({
  name: z.string().max(300).regex(/^[^/]/).describe('`collection/task`'),
  trajectory_id: z.union([z.string().min(1).max(200), z.int().transform(String)]),
  status: z.enum(['completed', 'failed', 'cancelled']),
  steps: recordOf(
    z.string(),
    z.looseObject({ status: z.unknown().optional(), outputs: z.unknown().optional() }),
  ),
});

const receiptSchema = z.object({
  success: z.boolean(),
  recommendation: z
    .object({ id: z.string(), trajectoryId: z.string(), status: z.enum(STATUSES) })
    .nullable(),
});

type Receipt = z.infer<typeof receiptSchema>;

/** Takes callbacks from Rondo or Jetty. Its replies and errors are in Jetty's shape. */
export function receiverRoute(platform: Platform): Route {
  return route({
    method: 'post',
    path: '/api/mise/webhook',
    access: 'public',
    tag: 'Callbacks',
    summary: 'Receive a callback signed with MISE_WEBHOOK_SECRET, and store what it recommends',
    ownBody: { 'application/json': payloadSchema },
    reply: receiptSchema,
    handle: ({ http }) => receive(platform, http),
  });
}

async function receive(platform: Platform, http: Context): Promise<Receipt | Response> {
  const refuse = (status: 400 | 401 | 500, error: string): Response =>
    http.json({ success: false, error }, status);
  const { secret, toleranceSecs, maxBytes } = receiverSettings(platform.config);
  if (!secret) return refuse(500, 'Webhook not configured');

  const signature = http.req.header('x-mise-signature');
  const timestamp = http.req.header('x-mise-timestamp');
  if (!signature || !timestamp || !http.req.header('x-mise-trajectory-id')) {
    return refuse(400, 'Missing required headers');
  }
  const body = await readBytes(http, { maxBytes, setting: 'RONDO_RECEIVER_MAX_BYTES' });
  if (!verify(secret, { signature, timestamp, body }, platform.clock.now(), toleranceSecs)) {
    return refuse(401, 'Invalid signature');
  }

  try {
    return { success: true, recommendation: await storeRecommendation(platform, body) };
  } catch (error) {
    if (!(error instanceof RondoError) || error.kind !== 'invalid') throw error;
    // The reply's wording is fixed, so the cause goes to the log.
    platform.log.warn(`A signed callback was refused: ${error.message}`);
    return refuse(400, 'Invalid trajectory payload');
  }
}

/** Reads the body alone: the signature does not cover the trajectory id in the header. */
async function storeRecommendation(
  platform: Platform,
  body: Buffer,
): Promise<Receipt['recommendation']> {
  const json = parseJson(body.toString(), 'The body', inputLimits(platform.config));
  const { name, trajectory_id, status, steps } = parseInput(payloadSchema, json);
  const finding = status === 'completed' && findProposal(Object.entries(steps));
  if (!finding) return null;
  if ('problem' in finding) throw invalid('invalid_recommendation', finding.problem);

  const [collection_name = '', ...task] = name.split('/');
  const origin = {
    collection_name,
    task_name: task.join('/'),
    trajectory_id,
    key: OUTPUTS_KEY,
    source: 'callback' as const,
    lineage: [],
  };
  const stored = await platform.transact((tx) => recommend(platform, tx, origin, finding.proposal));
  return { id: stored.id, trajectoryId: trajectory_id, status: stored.status };
}
