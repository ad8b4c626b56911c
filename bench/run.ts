import { cpus, totalmem } from 'node:os';
import { history } from './scenarios/history.js';
import { hooks } from './scenarios/hooks.js';
import { memory } from './scenarios/memory.js';
import { runs } from './scenarios/runs.js';
import { scale } from './scenarios/scale.js';
import { burst, idle } from './scenarios/schedules.js';
import { sharing } from './scenarios/sharing.js';
import { start } from './scenarios/start.js';

const SCENARIOS: Record<string, () => Promise<void>> = {
  runs,
  burst,
  idle,
  hooks,
  scale,
  history,
  memory,
  start,
  sharing,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SCENARIOS);
const unknown = names.find((name) => !Object.hasOwn(SCENARIOS, name));
if (unknown) {
  console.error(
    `There is no scenario "${unknown}"; there are ${Object.keys(SCENARIOS).join(', ')}.`,
  );
  process.exit(2);
}

const memoryGb = Math.round(totalmem() / 2 ** 30);
console.log(
  `${cpus().length} cores of ${cpus()[0]?.model}, ${memoryGb} GiB, Node ${process.version}`,
);
for (const name of names) await SCENARIOS[name]!();
process.exit(0);
