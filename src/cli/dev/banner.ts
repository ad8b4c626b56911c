import { existsSync } from 'node:fs';
import { packagePath, packageVersion } from '../../platform/package-path.js';
import type { DevFile } from './dev-file.js';

export function banner({ url, token }: DevFile, dir: string, temporalUiUrl?: string): string {
  const hasConsole = existsSync(packagePath('dist/console'));
  const rows = Object.entries({
    Console: hasConsole && `${url}/#token=${encodeURIComponent(token)}`,
    API: `${url}/api/v1`,
    'API docs': `${url}/docs`,
    'Temporal UI': temporalUiUrl,
    Data: dir,
  }).flatMap(([label, value]) => (value ? [`  ${label.padEnd(13)}${value}`] : []));
  return `
Rondo ${packageVersion} is ready.

${rows.join('\n')}

Try it from another terminal:

  export RONDO_URL=${url} RONDO_TOKEN=${token}
  curl $RONDO_URL/api/v1/run-sync/demo/hello -H "Authorization: Bearer $RONDO_TOKEN" \\
    -d '{"init_params": {"name": "Ada"}}'

Ctrl-C stops it.
`;
}
