import {
  Bash,
  defineCommand,
  getCommandNames,
  type CommandName,
  type IFileSystem,
} from 'just-bash';
import { runGit } from './git/run-git.js';
import { clip } from './output.js';
import { WORKSPACE_ROOT, type OperationOutput } from './protocol.js';

const MIB = 1024 * 1024;

/** Buffers are outside the thread's heap limit, so the shell caps those that it can grow. */
const EXECUTION_LIMITS = {
  maxLiveBytes: 128 * MIB,
  maxOutputSize: 64 * MIB,
  maxArchiveBytes: 128 * MIB,
  maxArchiveEntryBytes: 64 * MIB,
};

/** sqlite3 would start a thread of its own, beyond these caps. */
const COMMANDS = getCommandNames().filter((name) => name !== 'sqlite3') as CommandName[];

/** Runs a command line in a simulated bash that reaches nothing but `fs`. */
export async function runShell(fs: IFileSystem, commandLine: string): Promise<OperationOutput> {
  const bash = new Bash({
    fs,
    cwd: WORKSPACE_ROOT,
    env: { HOME: WORKSPACE_ROOT },
    commands: COMMANDS,
    customCommands: [defineCommand('git', (args, { cwd }) => runGit(fs, cwd, args))],
    executionLimits: EXECUTION_LIMITS,
  });
  const { stdout, stderr, exitCode } = await bash.exec(commandLine, { rawScript: true });
  return { stdout: clip(stdout), stderr: clip(stderr), exit_code: exitCode };
}
