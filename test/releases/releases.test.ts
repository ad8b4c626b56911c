import { DefaultLogger, Runtime, Worker } from '@temporalio/worker';
import { describe, expect, it } from 'vitest';
import { packagePath, packageVersion } from '../../src/platform/package-path.js';
import * as workflows from '../../workflows/index.js';
import { migrationHash } from './dump.js';
import { recordedReleases } from './release.js';

Runtime.install({ logger: new DefaultLogger('WARN') });

const releases = recordedReleases();

describe.each(releases)('release $version', ({ migrations, histories }) => {
  // Databases have run these already, and will not again. A change needs a new migration.
  it('has its migrations unchanged', () => {
    const today = Object.keys(migrations).map((name) => [name, migrationHash(name)]);
    expect(Object.fromEntries(today)).toEqual(migrations);
  });

  // An approval may wait through several upgrades. When this fails, use `patched()`.
  it('has histories that today’s workflows replay', async () => {
    const workflowBundle = { codePath: packagePath('dist/workflow-bundle.js') };
    const outcomes: string[] = [];
    for await (const { error } of Worker.runReplayHistories({ workflowBundle }, histories)) {
      outcomes.push(`${histories[outcomes.length].file}: ${error?.message ?? 'replayed'}`);
    }
    expect(outcomes).toEqual(histories.map(({ file }) => `${file}: replayed`));
  });
});

describe('the newest snapshot (npm run snapshot)', () => {
  const { version, histories } = releases.at(-1)!;

  it('is of this version', () => expect(version).toBe(packageVersion));

  it('has a history of every workflow type', () => {
    expect(new Set(histories.map(({ type }) => type))).toEqual(new Set(Object.keys(workflows)));
  });

  it('has an approval that still waits', () => {
    expect(histories.map(({ file }) => file)).toContain('approvalWorkflow-running-1.jsonl');
  });
});
