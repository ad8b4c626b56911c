import { execFileSync } from 'node:child_process';
import {
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { findTemporalBinary } from '../../src/embedded/index.js';
import { postgresBinDir } from '../../src/embedded/postgres-binaries.js';
import { tempDir } from '../support/temp-dir.js';

const root = tempDir();
afterAll(() => root.remove());
const folder = () => mkdtempSync(join(root.path, 'dir-'));

/** A machine whose micromamba notes its arguments, and then runs `script` with `$2` as the prefix. */
function machineWith(script: string) {
  const PATH = folder();
  const calls = join(PATH, 'calls');
  const micromamba = `#!/bin/sh\necho "$@" >> ${calls}\nwhile [ "$1" != --prefix ]; do shift; done\n/bin/mkdir -p $2/bin\n${script}`;
  writeFileSync(join(PATH, 'micromamba'), micromamba, { mode: 0o755 });
  return {
    env: { PATH, RONDO_CACHE_DIR: folder(), RONDO_TEMPORAL_MIRROR: 'off' },
    calls: () => (existsSync(calls) ? readFileSync(calls, 'utf8').trim().split('\n') : []),
  };
}
const installing = (program: string) =>
  machineWith(`echo "#!/bin/sh\necho $3" > $2/bin/${program}; /bin/chmod +x $2/bin/${program}`);
const failing = () => machineWith('echo "no such package" >&2; exit 1');

describe('programs from conda-forge', () => {
  it('installs Temporal once, from that channel alone', async () => {
    const { env, calls } = installing('temporal');
    const binary = await findTemporalBinary({ env });
    expect(execFileSync(binary, { encoding: 'utf8' })).toBe('temporalio-cli=1.7.0\n');
    expect(await findTemporalBinary({ env })).toBe(binary);
    expect(calls()).toEqual([
      expect.stringContaining('--override-channels --channel conda-forge '),
    ]);
  });

  it('says why Temporal could not be installed, and keeps nothing', async () => {
    const { env } = failing();
    await expect(findTemporalBinary({ env })).rejects.toThrow('From conda-forge: no such package');
    expect(readdirSync(env.RONDO_CACHE_DIR)).toEqual([]);
  });

  it('leaves one Postgres that any user can run, when several starts install it at once', async () => {
    const { env } = installing('postgres');
    const dirs = await Promise.all([1, 2, 3].map(() => postgresBinDir({ env })));
    expect(new Set(dirs).size).toBe(1);
    expect(execFileSync(join(dirs[0]!, 'postgres'), { encoding: 'utf8' })).toBe('postgresql=18\n');
    const kept = readdirSync(env.RONDO_CACHE_DIR).map((name) => join(env.RONDO_CACHE_DIR, name));
    expect(kept).toEqual([dirname(dirs[0]!), expect.any(String)]);
    for (const path of kept) expect(statSync(path).mode & 0o777).toBe(0o755);
  });

  it("falls back on the npm package's Postgres, says so, and does not try again", async () => {
    const { env, calls } = failing();
    const said: string[] = [];
    const dir = await postgresBinDir({ env, onProgress: (line) => said.push(line) });
    expect(execFileSync(join(dir, 'postgres'), ['--version']).toString()).toContain(' 18.');
    expect(said.at(-1)).toContain('From conda-forge: no such package');
    expect(await postgresBinDir({ env })).toBe(dir);
    expect(calls()).toHaveLength(1);
  });
});
