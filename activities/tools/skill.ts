import { z } from 'zod';
import { defineTool } from '../../src/agents/tool.js';
import { charge } from '../../src/models/budget.js';
import type { Usage } from '../../src/models/usage.js';
import { appendLogs } from '../../src/runs/logs.js';
import { secretsOf } from '../../src/runs/secrets.js';
import { skillsToOffer } from '../../src/skills/relevance.js';
import { getSkill } from '../../src/skills/skills.js';

export const skill = defineTool({
  name: 'skill',
  async description({ deps, run, access, message, signal }) {
    const onUsage = (usage: Usage): Promise<void> =>
      deps.transact((tx) => charge(tx, run.id, usage));
    const request = { collectionId: run.collection_id, access, message, signal, onUsage };
    const { offered, total, warning } = await skillsToOffer(deps.db, request);
    if (warning) {
      const { redact } = await secretsOf(deps, run);
      const line = { at: deps.clock.now(), step: null, message: redact(warning) };
      await appendLogs(deps.db, run.id, [{ ...line, level: 'warn' }]);
    }
    const heading =
      offered.length < total ? `The ${offered.length} most relevant of ${total}:` : 'Available:';
    return [
      "Loads a skill's instructions by name. Load one that fits before you start on the work.",
      total === 0 ? 'There are no skills yet.' : heading,
      ...offered.map(({ name, description }) => `- ${name}: ${description.replace(/\s+/g, ' ')}`),
    ].join('\n');
  },
  parameters: z.object({ name: z.string() }),
  writes: false,
  run: async ({ name }, { deps, run }) =>
    (await getSkill(deps.db, run.collection_id, name)).content,
});
