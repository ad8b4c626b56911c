import { randomInt } from 'node:crypto';
import { mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  identify,
  runningProcessIn,
  type ProcessIdentity,
} from '../../embedded/process-identity.js';
import { conflict } from '../../platform/errors.js';

const ATTEMPTS = 6;

async function otherClaimant(claims: string): Promise<ProcessIdentity | undefined> {
  const others = (await readdir(claims)).filter((name) => name !== `${process.pid}.json`);
  return others.map((name) => runningProcessIn(join(claims, name))).find(Boolean);
}

/**
 * Makes this process the only one on a data folder, for as long as it lives. Each contender files
 * a claim and then looks for others, so of two that race at least one sees the other and yields.
 * A dead process's claim counts for nothing, so there is no lock to release or to break.
 */
export async function lockDataDir(dir: string): Promise<void> {
  const claims = join(dir, 'lock');
  const claim = join(claims, `${process.pid}.json`);
  await mkdir(claims, { recursive: true, mode: 0o700 });
  for (let attempt = 1; ; attempt++) {
    await writeFile(claim, JSON.stringify(identify(process.pid)));
    const other = await otherClaimant(claims);
    if (!other) break;
    await rm(claim, { force: true });
    if (attempt === ATTEMPTS) {
      throw conflict(
        'data_dir_locked',
        `Rondo is already running on ${dir} (process ${other.pid}). Stop it, or set RONDO_DATA_DIR to another folder.`,
      );
    }
    await sleep(randomInt(20, 200));
  }
  for (const name of await readdir(claims)) {
    if (!identify(Number.parseInt(name))) await rm(join(claims, name), { force: true });
  }
}
