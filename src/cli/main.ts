#!/usr/bin/env node
import { Command, Option } from 'commander';
import { messageOf } from '../platform/errors.js';
import { packageVersion } from '../platform/package-path.js';
import type { Role } from '../server.js';
import { addClientCommands } from './commands/index.js';

const program = new Command('rondo')
  .description('Self-hosted routines on Temporal, where every fire is accounted for.')
  .version(packageVersion)
  .showHelpAfterError('Add --help to see the usage.')
  .helpCommand(false)
  .commandsGroup('Server:');

// The server's code is imported only when it is to run, so that client commands start at once.
program
  .command('dev')
  .description('run Rondo with its own Postgres and Temporal, kept on disk')
  .action(async () => (await import('./dev/dev.js')).dev(process.env));

program
  .command('serve')
  .description('run Rondo on the servers at DATABASE_URL and TEMPORAL_ADDRESS')
  .addOption(
    new Option('--role <role>', 'what this process runs')
      .choices(['api', 'worker', 'all'])
      .default('all'),
  )
  .action(async ({ role }: { role: Role }) =>
    (await import('./serve.js')).serve(process.env, role),
  );

addClientCommands(program);

try {
  await program.parseAsync();
} catch (error) {
  console.error(`rondo: ${messageOf(error)}`);
  process.exit(1);
}
