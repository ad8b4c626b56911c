import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/global-setup.ts',
    // Every worker shares one Postgres and one Temporal, which need processor time too.
    maxWorkers: 2,
    // Tests wait on conditions, so these only bound a failure. They allow for a loaded machine.
    testTimeout: 120_000,
    hookTimeout: 180_000,
    teardownTimeout: 30_000,
    maxConcurrency: 10,
    expect: { poll: { timeout: 60_000 } },
  },
});
