import { z } from 'zod';
import type { Db } from '../../src/platform/database.js';
import { notFound } from '../../src/platform/errors.js';
import { isJsonObject, type JsonObject } from '../../src/platform/json.js';
import { outputTooLarge, runSettings } from '../../src/runs/settings.js';
import { pathFrom } from '../../src/tasks/step-params.js';
import { defineStep } from '../../src/tasks/step-type.js';
import { readPath, type Path } from '../../src/templates/path.js';

const BATCH_SIZE = 50;

const reference = z.union([z.string(), z.object({ trajectory_id: z.string() })]);

export const extractFromTrajectories = defineStep({
  name: 'extract_from_trajectories',
  description: 'Collects values from other runs, such as the children of a fan-out.',
  category: 'control',
  mode: 'activity',
  params: z.object({
    trajectory_list: z.array(reference),
    extract_keys: z.record(z.string(), z.string()).describe('Names, and their paths in each run.'),
  }),
  rawParams: ['extract_keys'],
  outputs: { extracted_data: 'One object for each run, in order; null where a path has no value.' },
  validate(config) {
    if (isJsonObject(config.extract_keys)) pathsByName(config.extract_keys);
  },
  async run({ trajectory_list, extract_keys }, { deps, run }) {
    const paths = pathsByName(extract_keys);
    const ids = trajectory_list.map((one) => (typeof one === 'string' ? one : one.trajectory_id));
    const extracted: JsonObject[] = [];
    let bytes = 0;
    for (let at = 0; at < ids.length; at += BATCH_SIZE) {
      const batch = ids.slice(at, at + BATCH_SIZE);
      const scopes = await readScopes(deps.db, run.collection_id, batch, paths);
      for (const id of batch) {
        const scope = scopes.get(id);
        if (!scope) throw notFound('trajectory', id);
        const values = Object.fromEntries(
          paths.map(([name, path]) => [name, readPath(scope, path) ?? null]),
        );
        bytes += JSON.stringify(values).length;
        if (bytes > runSettings(deps.config).maxOutputBytes) throw outputTooLarge(deps.config);
        extracted.push(values);
      }
    }
    return { extracted_data: extracted };
  },
});

function pathsByName(keys: JsonObject): [string, Path][] {
  return Object.entries(keys).map(([name, text]) => [name, pathFrom(`extract_keys.${name}`, text)]);
}

/** What a path sees in each run: its id, status, error and `init_params`, and its steps by name. */
async function readScopes(
  db: Db,
  collectionId: number,
  ids: string[],
  paths: [string, Path][],
): Promise<Map<string, JsonObject>> {
  const runs = await db
    .selectFrom('runs')
    .select(['id as trajectory_id', 'status', 'error', 'init_params'])
    .where('id', 'in', ids)
    .where('collection_id', '=', collectionId)
    .execute();
  const scopes = new Map<string, JsonObject>(runs.map((run) => [run.trajectory_id, run]));
  const steps = await db
    .selectFrom('run_steps')
    .select(['run_id', 'name', 'inputs', 'outputs', 'status', 'error'])
    .where('run_id', 'in', ids)
    .where('name', 'in', ['', ...paths.map(([, path]) => path.root)])
    .execute();
  for (const { run_id, name, ...result } of steps) {
    const scope = scopes.get(run_id);
    if (scope) scope[name] = result;
  }
  return scopes;
}
