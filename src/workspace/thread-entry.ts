import type { IFileSystem } from 'just-bash';
import { messageOf } from '../platform/errors.js';
import { serveJobs } from '../sandbox/serve-jobs.js';
import { edit, glob, grep, read, write } from './file-operations.js';
import type { Operation, OperationOutput, WorkspaceJob, WorkspaceOutcome } from './protocol.js';
import { runShell } from './shell.js';
import { capture, changesBetween, restore } from './snapshot.js';

function perform(fs: IFileSystem, operation: Operation): Promise<OperationOutput> {
  switch (operation.kind) {
    case 'bash':
      return runShell(fs, operation.command);
    case 'git':
      return runShell(fs, `git ${operation.command.replace(/^\s*git\s+/, '')}`);
    case 'read':
      return read(fs, operation);
    case 'write':
      return write(fs, operation);
    case 'edit':
      return edit(fs, operation);
    case 'glob':
      return glob(fs, operation);
    case 'grep':
      return grep(fs, operation);
  }
}

serveJobs(async ({ entries, operation, caps }: WorkspaceJob): Promise<WorkspaceOutcome> => {
  try {
    const fs = await restore(entries, caps);
    const output = await perform(fs, operation);
    return { output, changes: changesBetween(entries, await capture(fs, caps)) };
  } catch (error) {
    return { refusal: messageOf(error) };
  }
});
