// Makes a fresh clone ready to run: installs what is missing, then builds what is stale.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));

function requireNodeVersion() {
  const least = readJson('package.json').engines.node.replace('>=', '');
  if (process.versions.node.localeCompare(least, 'en', { numeric: true }) >= 0) return;
  console.error(`Rondo needs Node ${least} or later, and this is ${process.versions.node}.`);
  process.exit(1);
}

/** npm writes its record of node_modules last, so an install that was cut short has none. */
function isInstalled() {
  const record = 'node_modules/.package-lock.json';
  if (!existsSync(record)) return false;
  const installed = readJson(record).packages;
  return Object.entries(readJson('package-lock.json').packages).every(
    ([path, wanted]) =>
      path === '' || wanted.optional || installed[path]?.version === wanted.version,
  );
}

function install() {
  console.error('Installing dependencies (once)...');
  // The npm command that runs this script passes its own flags down; these override them.
  const flags = ['--include=dev', '--include=optional', '--global=false', '--dry-run=false'];
  const quiet = ['--no-audit', '--no-fund', '--loglevel=error'];
  const { status } = spawnSync('npm', ['ci', '--ignore-scripts', ...flags, ...quiet], {
    stdio: ['ignore', process.stderr, process.stderr],
  });
  if (status !== 0) process.exit(status ?? 1);
}

requireNodeVersion();
if (!isInstalled()) install();
await import('./build.js');
