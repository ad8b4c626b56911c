import { consoleFiles } from '../http/console.js';
import { recentFiresRoute } from '../ledger/recent-fires.js';
import type { Feature } from './feature.js';

export const webConsole: Feature = {
  middleware: () => [consoleFiles()],
  routes: ({ db }) => [recentFiresRoute(db)],
};
