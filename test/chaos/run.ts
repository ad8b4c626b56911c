import { randomInt } from 'node:crypto';
import { Command, InvalidArgumentError, Option } from 'commander';
import { CHECK_NAMES, inspect, type CheckName } from './checks/index.js';
import { describeFindings, describeStorm, saveEvidence } from './report.js';
import { sabotage } from './sabotage.js';
import { storm, type StormOptions } from './storm.js';
import { startWorld } from './world.js';

const atLeast = (min: number) => (text: string) => {
  if (/^\d+$/.test(text) && Number(text) >= min) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number, at least ${min}.`);
};

const options = new Command('npm run chaos --')
  .description('Kills each part of Rondo under load, then checks that nothing was lost.')
  .option('--seed <n>', 'decides the traffic and the kills', atLeast(0), randomInt(1e6))
  .option('--runs <n>', 'start at least so many runs', atLeast(1), 1000)
  .option('--kills <n>', 'how many times to kill something', atLeast(0), 12)
  .option('--rate <n>', 'the most errands begun in a second', atLeast(1), 30)
  .option('--plain <n>', 'plain text runs in each deck of errands', atLeast(1), 80)
  .option('--max-secs <n>', 'cut the traffic short after so long', atLeast(1))
  .addOption(
    new Option('--break <check...>', 'break these guarantees on purpose').choices(CHECK_NAMES),
  )
  .parse()
  .opts<StormOptions & { break?: CheckName[] }>();

// An orderly exit takes the API and the worker with it.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(130));

const say = (line: string) => console.log(`${process.uptime().toFixed(0).padStart(5)} s  ${line}`);

say(`Seed ${options.seed}: ${options.runs} runs and ${options.kills} kills`);
const world = await startWorld(options.seed);
try {
  say(`The API is at ${world.cluster.url}, and Temporal at ${world.cluster.temporalAddress}`);
  const killed = await storm(world, options, say);
  if (options.break) await sabotage(world, options.break);
  say('Checking');
  const { records, findings } = await inspect(world);
  console.log(`\n${describeStorm(world, records, killed)}\n\n${describeFindings(findings)}\n`);
  const hasFaults = Object.values(findings).some(({ faults }) => faults.length > 0);
  say(hasFaults ? `Failed. See ${saveEvidence(world, records, findings)}` : 'Nothing was lost.');
  process.exitCode = hasFaults ? 1 : 0;
} finally {
  await world.stop();
}
