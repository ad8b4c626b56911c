import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../src/platform/package-path.js';
import type { leaveWorkOpen, Things } from '../support/every-feature.js';
import { parseHistory } from './histories.js';

export const RELEASES_DIR = packagePath('test/releases');

/** Stands in a snapshot for the callback receiver's address, whose port changes. */
export const RECEIVER = 'http://receiver.invalid';

/** What a release's `manifest.json` holds. */
export interface Manifest {
  /** The settings that its data depends on. */
  env: Record<string, string>;
  /** The SHA-256 of each migration's file, by name. */
  migrations: Record<string, string>;
  /** The tables that have rows. */
  tables: string[];
  /** The collection that `replies.json` was read from. */
  settled: Things & { token: string };
  /** A collection caught in the middle of its work. */
  busy: Awaited<ReturnType<typeof leaveWorkOpen>> & {
    collection: string;
    token: string;
    routinePath: string;
    /** Its callback was in the outbox, not yet handed to Temporal. */
    redeliveredRun: string;
  };
}

/** Oldest first. */
export function recordedReleases() {
  return readdirSync(RELEASES_DIR)
    .filter((name) => /^\d+\.\d+\.\d+/.test(name))
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
    .map((version) => {
      const read = (...path: string[]) =>
        readFileSync(join(RELEASES_DIR, version, ...path), 'utf8');
      const histories = readdirSync(join(RELEASES_DIR, version, 'histories')).map((file) => ({
        file,
        ...parseHistory(read('histories', file)),
      }));
      return { version, read, histories, ...(JSON.parse(read('manifest.json')) as Manifest) };
    });
}
