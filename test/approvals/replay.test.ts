import { readdirSync, readFileSync } from 'node:fs';
import { DefaultLogger, Runtime, Worker } from '@temporalio/worker';
import { expect, it } from 'vitest';
import { packagePath } from '../../src/platform/package-path.js';

const FOLDER = new URL('./histories/', import.meta.url);

// An approval may wait through several upgrades. When this fails, use `patched()`; do not record anew.
it('replays the recorded histories of approvals and callbacks', async () => {
  Runtime.install({ logger: new DefaultLogger('WARN') });
  const histories = readdirSync(FOLDER).map((file) => ({
    workflowId: file,
    history: JSON.parse(readFileSync(new URL(file, FOLDER), 'utf8')),
  }));
  const workflowBundle = { codePath: packagePath('dist/workflow-bundle.js') };
  const outcomes: Record<string, string> = {};
  for await (const { workflowId, error } of Worker.runReplayHistories(
    { workflowBundle },
    histories,
  )) {
    outcomes[workflowId] = error?.message ?? 'replayed';
  }
  expect(outcomes).toHaveProperty(['approval-waiting.json']);
  expect(outcomes).toEqual(
    Object.fromEntries(histories.map((one) => [one.workflowId, 'replayed'])),
  );
});
