import type { Tx } from '../platform/database.js';
import { conflict } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import { MASK } from '../platform/vault.js';
import { changeHook, insertHook, removeHook, rotateSecret, type SavedHook } from './hooks.js';
import { barePath, type HookChanges, type NewHook, type Rotation } from './schema.js';
import { getHook, routinesOn } from './store.js';
import type { Hook } from './tables.js';

/** What a `{collection}/{hook}` path names. */
export interface HookAddress {
  collection: { id: number };
  params: { hook: string };
}

export function createHook(
  platform: Platform,
  collectionId: number,
  input: NewHook,
): Promise<SavedHook> {
  return platform.transact((tx) => insertHook(platform, tx, { collectionId }, input));
}

export function updateHook(
  platform: Platform,
  address: HookAddress,
  changes: HookChanges,
): Promise<SavedHook> {
  return withHook(platform, address, async (tx, hook) => {
    const { name = hook.name, path = hook.path, secret } = changes;
    if (name.toLowerCase() !== hook.name.toLowerCase()) await assertUnused(tx, hook);
    if ((path && barePath(path)) !== hook.path || (secret ?? MASK) !== MASK) assertUnowned(hook);
    return changeHook(platform, tx, hook, changes);
  });
}

export function rotateHook(
  platform: Platform,
  address: HookAddress,
  rotation: Rotation,
): Promise<SavedHook> {
  return withHook(platform, address, (tx, hook) => {
    assertUnowned(hook);
    return rotateSecret(platform, tx, hook, rotation);
  });
}

/** Gives the routines that are left without their hook, until one of that name is made again. */
export function deleteHook(platform: Platform, address: HookAddress): Promise<string[]> {
  return withHook(platform, address, async (tx, hook) => {
    assertUnowned(hook);
    await removeHook(tx, hook);
    return routinesOn(tx, hook);
  });
}

function withHook<T>(
  { transact }: Platform,
  { collection, params }: HookAddress,
  work: (tx: Tx, hook: Hook) => Promise<T>,
): Promise<T> {
  return transact(async (tx) =>
    work(tx, await getHook(tx, collection.id, params.hook, { lock: true })),
  );
}

function assertUnowned(hook: Hook): void {
  if (hook.routine_id === null) return;
  const message = `The hook "${hook.name}" belongs to a routine; change or delete that routine's trigger.`;
  throw conflict('hook_of_routine', message, { routine_id: hook.routine_id });
}

async function assertUnused(tx: Tx, hook: Hook): Promise<void> {
  const routines = await routinesOn(tx, hook);
  if (routines.length === 0) return;
  const message = `The hook cannot be renamed while routines name it: ${routines.join(', ')}.`;
  throw conflict('hook_in_use', message, { routines });
}
