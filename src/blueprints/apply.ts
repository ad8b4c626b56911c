import { structuredPatch } from 'diff';
import { sql } from 'kysely';
import type { AgentDeps } from '../agents/tool.js';
import { forEachLimited } from '../platform/concurrency.js';
import type { Tx } from '../platform/database.js';
import { invalid } from '../platform/errors.js';
import { removeSchedule } from '../routines/schedule-sync.js';
import { KINDS } from './kinds/index.js';
import { keyOf, type Snapshot } from './kinds/kind.js';
import { Problems } from './problems.js';
import { readBlueprint, type Entry } from './read.js';
import type { Applied, ApplyOptions, BlueprintFile, Change } from './schema.js';
import { scopeOf, type Scope, type Target } from './scope.js';
import { toYaml } from './yaml.js';

/** Diffing takes time in the square of the changed lines. */
const MAX_DIFF_EDITS = 1000;

/**
 * Makes every change for real in one transaction, and compares each resource before and after.
 * So the checks are the API's own, and a dry run, which rolls back, cannot differ from an apply.
 */
export async function applyBlueprint(
  deps: AgentDeps,
  target: Target,
  files: BlueprintFile[],
  options: ApplyOptions,
): Promise<Applied> {
  const entries = await readBlueprint(deps.config, files, options.set);
  if (entries.length === 0) {
    // A failed export leaves an empty file, and pruning by that would delete everything.
    throw invalid('empty_blueprint', 'The blueprint is empty: it describes no resource.');
  }
  const { changes, scheduleIds } = await deps.transact(async (tx) => {
    await sql`select pg_advisory_xact_lock(hashtext('blueprints'), ${target.collection.id})`.execute(
      tx,
    );
    const scope = await scopeOf(deps, tx, target);
    return tentatively(
      tx,
      () => applyEntries(scope, entries, options),
      () => !options.dry_run,
    );
  });
  if (options.dry_run) {
    return { dry_run: true, changes: changes.map(({ url, secret, ...change }) => change) };
  }
  // The reconciler removes the Schedules that this cannot, and writes those of saved routines.
  await forEachLimited(scheduleIds, 4, (id) => removeSchedule(deps.temporal, id)).catch(
    () => undefined,
  );
  return { dry_run: false, changes };
}

interface Outcome {
  changes: Change[];
  /** Of the routines that were deleted. */
  scheduleIds: string[];
}

async function applyEntries(
  scope: Scope,
  entries: Entry[],
  options: ApplyOptions,
): Promise<Outcome> {
  const problems = new Problems();
  const changes: Change[] = [];
  const refused = new Set<string>();
  const isKept = ({ action }: Change): boolean => action === 'create' || action === 'update';
  for (const entry of entries) {
    if (entry.needs?.some((name) => refused.has(name.toLowerCase()))) {
      refused.add(entry.name.toLowerCase());
      continue;
    }
    try {
      changes.push(await tentatively(scope.tx, () => save(scope, entry, options), isKept));
    } catch (error) {
      problems.add(entry.place, error);
      refused.add(entry.name.toLowerCase());
    }
  }
  problems.throwIfAny();
  if (!options.prune) return { changes, scheduleIds: [] };
  const pruned = await prune(scope, entries);
  return { ...pruned, changes: [...changes, ...pruned.changes] };
}

async function save(scope: Scope, entry: Entry, { upgrade }: ApplyOptions): Promise<Change> {
  const { kind, name } = entry;
  const before = await kind.find(scope, name);
  const shownOnce = await entry.save(scope, before !== undefined);
  const after = await kind.find(scope, name);
  const about = { kind: kind.name, name };
  if (JSON.stringify(before) === JSON.stringify(after)) {
    return { ...about, action: 'unchanged', diff: null };
  }
  const action = before ? (upgrade ? 'update' : 'skip') : 'create';
  return { ...about, action, diff: diffOf(before, after), ...shownOnce };
}

/** In the reverse order of saving, so that nothing goes before what depends on it. */
async function prune(scope: Scope, entries: Entry[]): Promise<Outcome> {
  const problems = new Problems();
  const outcome: Outcome = { changes: [], scheduleIds: [] };
  const named = new Set(entries.map(({ kind, name }) => keyOf(kind, name)));
  for (const kind of KINDS.toReversed()) {
    for (const snapshot of await kind.list(scope)) {
      const { name } = snapshot;
      if (named.has(keyOf(kind, name))) continue;
      try {
        const left = await tentatively(
          scope.tx,
          () => kind.remove(scope, name),
          () => true,
        );
        if (left) outcome.scheduleIds.push(left.scheduleId);
        outcome.changes.push({ kind: kind.name, name, action: 'delete', diff: diffOf(snapshot) });
      } catch (error) {
        problems.add(null, error);
      }
    }
  }
  problems.throwIfAny();
  return outcome;
}

/** Undoes `work` if it throws, or if its result is not one to keep. */
async function tentatively<T>(
  tx: Tx,
  work: () => Promise<T>,
  keep: (result: T) => boolean,
): Promise<T> {
  await sql`savepoint tentative`.execute(tx);
  let kept = false;
  try {
    const result = await work();
    kept = keep(result);
    return result;
  } finally {
    if (!kept) await sql`rollback to savepoint tentative`.execute(tx);
    await sql`release savepoint tentative`.execute(tx);
  }
}

function diffOf(before?: Snapshot, after?: Snapshot): string {
  const [old, next] = [before ? toYaml(before.fields) : '', after ? toYaml(after.fields) : ''];
  if (old === next) return '@@ only a secret differs @@\n';
  const patch = structuredPatch('', '', old, next, '', '', {
    context: 2,
    maxEditLength: MAX_DIFF_EDITS,
  });
  if (!patch) return `@@ more than ${MAX_DIFF_EDITS} lines differ @@\n`;
  return patch.hunks
    .flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
      `@@ -${oldStart},${oldLines} +${newStart},${newLines} @@\n`,
      ...lines.map((line) => `${line}\n`),
    ])
    .join('');
}
