import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { dirname } from 'node:path';

/**
 * Makes `home` unless it exists. `install` fills a folder of its own beside it, and makes `home`
 * appear as its last act, so that nobody sees half an installation.
 */
export async function installOnce(
  home: string,
  install: (own: string) => Promise<void>,
): Promise<void> {
  if (existsSync(home)) return;
  await mkdir(dirname(home), { recursive: true });
  const own = await mkdtemp(`${home}.`);
  try {
    await install(own);
  } catch (error) {
    await rm(own, { recursive: true, force: true });
    // Another process may have finished first, and its copy is as good.
    if (!existsSync(home)) throw error;
  }
}
