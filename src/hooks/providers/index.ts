import type { ProviderName } from '../tables.js';
import { generic } from './generic.js';
import { github } from './github.js';
import type { Provider } from './provider.js';
import { slack } from './slack.js';
import { standard } from './standard.js';

export const PROVIDERS: Record<ProviderName, Provider> = { github, slack, standard, generic };
