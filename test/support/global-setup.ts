import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { TestProject } from 'vitest/node';
import { startPostgres, startTemporal } from '../../src/embedded/index.js';
import { packagePath } from '../../src/platform/package-path.js';
import { tempDir } from './temp-dir.js';

declare module 'vitest' {
  export interface ProvidedContext {
    /** The superuser's URL, for the database `postgres`. */
    postgresUrl: string;
    temporalAddress: string;
  }
}

async function build() {
  await promisify(execFile)(process.execPath, [packagePath('scripts/build.js')]);
}

/** Builds dist/, and starts the Postgres and the Temporal that all test files share. */
export default async function setup(project: TestProject) {
  const dir = tempDir();
  const [postgres, temporal] = await Promise.all([
    startPostgres({
      dir: join(dir.path, 'postgres'),
      settings: { max_connections: 400 },
      onProgress: console.error,
    }),
    startTemporal({ dir: join(dir.path, 'temporal'), onProgress: console.error }),
    build(),
  ]);
  project.provide('postgresUrl', postgres.url);
  project.provide('temporalAddress', temporal.address);
  project.onTestsRerun(build);

  return async () => {
    await Promise.all([postgres.stop(), temporal.stop()]);
    dir.remove();
  };
}
