// Builds dist/. Each output is redone only when the content of its inputs has changed.
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

const STATE_FILE = 'dist/.build-state.json';
const SWAGGER_FILES = [
  'swagger-ui.css',
  'swagger-ui-bundle.js',
  'swagger-ui-bundle.js.LICENSE.txt',
  'LICENSE',
  'NOTICE',
];

const root = fileURLToPath(new URL('..', import.meta.url));
process.chdir(root);

function filesUnder(dir) {
  if (!fs.existsSync(dir)) return [];
  return fs
    .readdirSync(dir, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative('.', join(entry.parentPath, entry.name)))
    .sort();
}

function hashOf(files) {
  const hash = createHash('sha256');
  for (const file of files) hash.update(`${file}\0`).update(fs.readFileSync(file));
  return hash.digest('hex');
}

/** Renames into place, so that a running Rondo never loads half a file. */
function write(file, content) {
  const partial = `${file}.${process.pid}.partial`;
  fs.mkdirSync(dirname(file), { recursive: true });
  fs.writeFileSync(partial, content, { mode: content.slice(0, 2) === '#!' ? 0o755 : 0o644 });
  fs.renameSync(partial, file);
}

const manifestOf = (name) => `node_modules/${name}/package.json`;

function copied(file, output) {
  return { output, inputs: [file], build: () => write(output, fs.readFileSync(file)) };
}

function transpiled(file) {
  const output = join('dist', file.replace(/\.ts$/, '.js'));
  async function build() {
    const { transform } = await import('esbuild');
    const { code } = await transform(fs.readFileSync(file, 'utf8'), {
      sourcefile: file,
      loader: 'ts',
      target: 'node20',
      tsconfigRaw: fs.readFileSync('tsconfig.json', 'utf8'),
    });
    write(output, code);
  }
  return { output, inputs: [file, 'tsconfig.json', manifestOf('esbuild')], build };
}

function serverCode() {
  return ['src', 'workflows', 'activities']
    .flatMap(filesUnder)
    .filter((file) => !file.startsWith('src/console/') && !file.endsWith('.d.ts'))
    .map((file) => (file.endsWith('.ts') ? transpiled(file) : copied(file, join('dist', file))));
}

function workflowBundle() {
  const output = 'dist/workflow-bundle.js';
  async function build() {
    console.error('Bundling workflows...');
    const { bundleWorkflowCode, DefaultLogger } = await import('@temporalio/worker');
    const workflowsPath = join(root, 'workflows/index.ts');
    const { code } = await bundleWorkflowCode({
      workflowsPath,
      // Loaded once for a worker, not for each run. Lint keeps state out of these modules.
      preloadModules: [workflowsPath],
      logger: new DefaultLogger('WARN'),
    });
    write(output, code);
  }
  const inputs = [...filesUnder('workflows'), manifestOf('@temporalio/worker')];
  return [{ output, inputs, build }];
}

function docsPage() {
  return SWAGGER_FILES.map((name) =>
    copied(`node_modules/swagger-ui-dist/${name}`, `dist/docs/${name}`),
  );
}

function webConsole() {
  const configFile = 'src/console/vite.config.ts';
  const output = 'dist/console';
  async function build() {
    console.error('Building the console...');
    // A test runner's NODE_ENV would select React's development build.
    process.env.NODE_ENV = 'production';
    const vite = await import('vite');
    await vite.build({
      configFile,
      root: 'src/console',
      logLevel: 'warn',
      build: { outDir: join(root, output), emptyOutDir: true },
    });
  }
  return [{ output, inputs: [...filesUnder('src/console'), 'package.json'], build }];
}

const before = fs.existsSync(STATE_FILE) ? JSON.parse(fs.readFileSync(STATE_FILE, 'utf8')) : {};
const targets = [...serverCode(), ...workflowBundle(), ...docsPage(), ...webConsole()];
const recipe = hashOf(['scripts/build.js']);
const after = Object.fromEntries(targets.map((t) => [t.output, recipe + hashOf(t.inputs)]));
const stale = targets.filter(
  ({ output }) => before[output] !== after[output] || !fs.existsSync(output),
);

for (const output of Object.keys(before)) {
  if (!(output in after)) fs.rmSync(output, { recursive: true, force: true });
}
// Marked unbuilt first: a build that fails or is killed must not leave an output taken for current.
const unbuilt = Object.fromEntries(stale.map(({ output }) => [output, null]));
write(STATE_FILE, JSON.stringify({ ...after, ...unbuilt }));
await Promise.all(stale.map((target) => target.build()));
write(STATE_FILE, JSON.stringify(after));
