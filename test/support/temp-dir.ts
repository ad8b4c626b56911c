import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A temporary folder that goes when this process ends, even by kill -9, if not removed before. */
export function tempDir() {
  const path = mkdtempSync(join(tmpdir(), 'rondo-test-'));
  // The pause lets servers that use the folder stop first.
  const janitor = spawn('/bin/sh', ['-c', 'read -r _; sleep 5; rm -rf "$0"', path], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  janitor.unref();
  (janitor.stdin as Socket).unref();
  return {
    path,
    remove() {
      rmSync(path, { recursive: true, force: true, maxRetries: 3 });
      janitor.kill();
    },
  };
}
