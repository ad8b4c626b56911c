import { describe, expect, it } from 'vitest';
import type { Operation, WorkspaceEntry } from '../../src/workspace/protocol.js';
import { WorkspaceSandbox } from '../../src/workspace/workspace-sandbox.js';

const limits = { timeoutSecs: 60, memoryMib: 256, maxThreads: 1, maxBytes: 500_000, maxFiles: 200 };
const shared = new WorkspaceSandbox(limits);

/** Only plain data passes from one operation to the next, as it does through Postgres. */
function newWorkspace(sandbox = shared) {
  const entries = new Map<string, WorkspaceEntry>();
  async function apply(operation: Operation): Promise<any> {
    const { output, changes } = await sandbox.apply([...entries.values()], operation);
    for (const path of changes.removed) entries.delete(path);
    for (const entry of changes.written) entries.set(entry.path, entry);
    return output;
  }
  async function bash(command: string) {
    const { stdout, stderr, exit_code } = await apply({ kind: 'bash', command });
    expect({ stderr, exit_code }).toEqual({ stderr: '', exit_code: 0 });
    return stdout;
  }
  return { entries, apply, bash };
}

describe('the shell', () => {
  it('keeps files, modes, links and empty directories between commands', async () => {
    const { bash, entries } = newWorkspace();
    await bash('mkdir empty; echo "echo héllo" > run.sh; chmod +x run.sh; ln -s run.sh link');
    await bash('echo /wAB | base64 -d > /tmp/bytes; echo x > gone');
    expect(await bash('rm gone; ./link; ls; base64 /tmp/bytes')).toBe(
      'héllo\nempty\nlink\nrun.sh\n/wAB\n',
    );
    expect(entries.size).toBe(4);
  });

  it('changes nothing by reading', async () => {
    const { bash, entries } = newWorkspace();
    await bash('mkdir d; echo a > d/a; ln -s d/a link');
    const read = await shared.apply([...entries.values()], { kind: 'bash', command: 'cat link' });
    expect(read.changes).toEqual({ written: [], removed: [] });
  });

  it('has the usual text tools', async () => {
    const command = `echo '{"a":[3,1,2]}' | jq '.a[]' | sort | sed 's/^/n/' | awk '{print $1}' | grep -v n2`;
    expect(await newWorkspace().bash(command)).toBe('n1\nn3\n');
  });

  it('has no host files, environment or network commands', async () => {
    const command = `cat ${import.meta.filename}; which curl node; env`;
    const { stdout, stderr } = await newWorkspace().apply({ kind: 'bash', command });
    expect(stderr).toMatch(/No such file/);
    expect(stdout).not.toMatch(/curl|node|VITEST/);
  });

  it('reports a failure as an exit code and cuts long output', async () => {
    const result = await newWorkspace().apply({ kind: 'bash', command: 'seq 20000; exit 3' });
    expect(result.exit_code).toBe(3);
    expect(result.stdout).toMatch(/\[\d+ more characters\]$/);
  });

  it.each([
    ['seq 90000 > a; cp a b', /RONDO_WORKSPACE_MAX_BYTES/],
    ['touch f{1..201}', /RONDO_WORKSPACE_MAX_FILES/],
    [`touch ${'x'.repeat(1100)}`, /at most 1024 bytes/],
  ])('refuses to go over a cap (%#)', async (command, message) => {
    await expect(newWorkspace().bash(command)).rejects.toThrow(message);
  });

  it('stops a command at the time limit', async () => {
    const { bash } = newWorkspace(new WorkspaceSandbox({ ...limits, timeoutSecs: 0.2 }));
    await expect(bash('sleep 600')).rejects.toThrow(/RONDO_WORKSPACE_TIMEOUT_SECS/);
  });
});

describe('file operations', () => {
  it('write, edit and read a file, keeping its mode', async () => {
    const { apply, bash } = newWorkspace();
    await apply({ kind: 'write', path: 'a/b.sh', content: 'echo one\necho two\necho two\n' });
    await bash('chmod +x a/b.sh');
    const edit = {
      kind: 'edit',
      path: '/workspace/a/b.sh',
      oldText: 'two',
      newText: "'$&'",
    } as const;
    await expect(apply(edit)).rejects.toThrow(/occurs 2 times/);
    await expect(apply({ ...edit, oldText: 'six' })).rejects.toThrow(/does not occur/);
    expect(await apply({ ...edit, replaceAll: true })).toEqual({ path: 'a/b.sh', replacements: 2 });
    expect(await apply({ kind: 'read', path: 'a/b.sh', offset: 2, limit: 1 })).toEqual({
      content: "echo '$&'\n",
      total_lines: 3,
      next_offset: 3,
    });
    expect(await bash('a/b.sh')).toBe('one\n$&\n$&\n');
  });

  it('name what is wrong with a path', async () => {
    const { apply, bash } = newWorkspace();
    await bash('mkdir d; touch f; echo /wAB | base64 -d > bytes');
    await expect(apply({ kind: 'read', path: 'nope' })).rejects.toThrow('There is no file "nope"');
    await expect(apply({ kind: 'read', path: 'bytes' })).rejects.toThrow('not UTF-8 text');
    await expect(apply({ kind: 'write', path: 'd', content: '' })).rejects.toThrow('a directory');
    await expect(apply({ kind: 'write', path: 'f/x', content: '' })).rejects.toThrow('not a dir');
  });

  it('find files by name and by content', async () => {
    const { apply, bash } = newWorkspace();
    await bash('git init; mkdir src; printf "a\\nTODO b\\n" > src/a.ts; echo todo > notes.md');
    expect((await apply({ kind: 'glob', pattern: '**/*' })).paths).toEqual([
      'notes.md',
      'src/a.ts',
    ]);
    expect((await apply({ kind: 'glob', pattern: '*.ts', path: 'src' })).count).toBe(1);
    expect(await apply({ kind: 'grep', pattern: 'to+do', ignoreCase: true, glob: '*.ts' })).toEqual(
      {
        matches: ['src/a.ts:2:TODO b'],
        count: 1,
      },
    );
    await expect(apply({ kind: 'grep', pattern: '(' })).rejects.toThrow(/missing closing/);
  });
});

describe('git', () => {
  it('stages, commits and shows changes, even a quick one of the same size', async () => {
    const { apply, bash } = newWorkspace();
    await bash('git init; echo één > a; echo b > b; git add .; git commit -m First; echo twéé > a');
    await bash('echo c > b; echo n > new');
    expect(await bash('git status --short')).toBe(' M a\n M b\n?? new\n');
    expect(await bash('git diff a')).toBe(
      'diff --git a/a b/a\n--- a/a\n+++ b/a\n@@ -1,1 +1,1 @@\n-één\n+twéé\n',
    );
    await bash('git add new; git rm b');
    expect(await bash('git diff --staged --name-only')).toBe('b\nnew\n');
    await apply({ kind: 'git', command: 'commit -am "Second one"' });
    expect(await bash('git log --oneline')).toMatch(/^\w{7} Second one\n\w{7} First\n$/);
    expect(await bash('git show')).toContain('--- /dev/null\n+++ b/new');
    expect(await bash('git show HEAD~1:a; git diff --name-only HEAD^ HEAD')).toBe(
      'één\na\nb\nnew\n',
    );
    expect(await bash('git status')).toMatch(/working tree clean/);
  });

  it('switches branches and restores files', async () => {
    const { bash } = newWorkspace();
    await bash('git init; echo 1 > a; git add -A; git commit -m One; git checkout -b fix');
    await bash('echo 2 > a; mkdir d; echo x > d/x; git add -A; git commit -m Two; git switch main');
    expect(await bash('cat a; git status -s; git branch')).toBe('1\n  fix\n* main\n');
    await bash('echo 3 > a; git add a; git restore --staged a; git checkout -- a');
    expect(await bash('cat a; git status -s')).toBe('1\n');
  });

  it.each([
    ['git status', /not a git repository/],
    ['git init -q; git push', /no network/],
    ['git init -q; git commit -m x', /nothing to commit/],
    ['git init -q; git add nope', /did not match/],
    ['git init -q; git log --graph', /--graph/],
  ])('explains why %j fails', async (command, message) => {
    const result = await newWorkspace().apply({ kind: 'bash', command });
    expect(result).toMatchObject({ exit_code: 1, stderr: expect.stringMatching(message) });
  });
});
