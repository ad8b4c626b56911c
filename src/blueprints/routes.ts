import type { Context } from 'hono';
import { z } from 'zod';
import type { AgentDeps } from '../agents/tool.js';
import { assertMayWrite, type Caller } from '../collections/caller.js';
import type { Collection } from '../collections/tables.js';
import { readBytes, readJson } from '../http/body.js';
import { publicUrlOf } from '../http/listen.js';
import { route, type Route } from '../http/route.js';
import type { Config } from '../platform/config.js';
import { inputLimits } from '../platform/limits.js';
import { decodeText } from '../platform/text.js';
import { parseInput } from '../platform/validation.js';
import {
  appliedSchema,
  applyOptionsSchema,
  filesSchema,
  type Applied,
  type ApplyOptions,
  type BlueprintFile,
} from './schema.js';
import type { Target } from './scope.js';

interface Request {
  collection: Collection;
  caller: Caller;
  http: Context;
}

const tag = 'Blueprints';
const applyBody = applyOptionsSchema.extend({ files: filesSchema });
const flag = z.stringbool({ error: 'must be true or false' }).optional();

export function blueprintRoutes(deps: AgentDeps): Route[] {
  return [
    route({
      method: 'post',
      path: '/api/v1/blueprints/{collection}/apply',
      tag,
      summary: 'Apply a blueprint: all of it, or on any problem none',
      writes: false,
      query: z.strictObject({ dry_run: flag, upgrade: flag, prune: flag }),
      ownBody: { 'application/json': applyBody, 'application/yaml': z.string() },
      reply: appliedSchema,
      async handle(request) {
        const { files, ...options } = await readApplyBody(request.http, deps.config);
        return applyFor(deps, request, files, { ...options, ...request.query });
      },
    }),
    route({
      method: 'get',
      path: '/api/v1/blueprints/{collection}/export',
      tag,
      summary: 'Export the collection as YAML, or with format=files as the body of an apply',
      query: z.strictObject({ format: z.enum(['yaml', 'files']).default('yaml') }),
      async handle(request) {
        const { exportFiles, exportYaml } = await import('./export.js');
        const target = targetOf(deps.config, request);
        if (request.query.format === 'files') return { files: await exportFiles(deps, target) };
        const headers = { 'content-type': 'application/yaml; charset=utf-8' };
        return new Response(await exportYaml(deps, target), { headers });
      },
    }),
  ];
}

/** A read-only key may make a dry run, as a check in CI does. */
export async function applyFor(
  deps: AgentDeps,
  request: Request,
  files: BlueprintFile[],
  options: ApplyOptions,
): Promise<Applied> {
  if (!options.dry_run) assertMayWrite(request.caller);
  const { applyBlueprint } = await import('./apply.js');
  return applyBlueprint(deps, targetOf(deps.config, request), files, options);
}

function targetOf(config: Config, { collection, caller, http }: Request): Target {
  return { collection, caller, publicUrl: publicUrlOf(config, http.req.url) };
}

async function readApplyBody(http: Context, config: Config): Promise<z.output<typeof applyBody>> {
  if (!/yaml/i.test(http.req.header('content-type') ?? '')) {
    return parseInput(applyBody, await readJson(http, config));
  }
  const limit = { maxBytes: inputLimits(config).maxJsonBytes, setting: 'RONDO_MAX_JSON_BYTES' };
  const content = decodeText(await readBytes(http, limit), 'The request body');
  return parseInput(applyBody, { files: [{ path: 'blueprint.yaml', content }] });
}
