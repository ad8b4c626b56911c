import { invalid } from '../platform/errors.js';
import type { ModelUsed } from '../platform/telemetry.js';

/** A collection's environment, decrypted. The server's own variables are never consulted. */
export type Environment = Readonly<Record<string, string | undefined>>;

/** What a call to a provider needs. `fetch` is the outbound guard's. */
export interface ModelAccess {
  env: Environment;
  fetch: typeof fetch;
  onUse?: (use: ModelUsed) => void;
}

const PROVIDERS = {
  openai: { variables: 'OPENAI', url: 'https://api.openai.com/v1' },
  anthropic: { variables: 'ANTHROPIC', url: 'https://api.anthropic.com/v1' },
  gemini: { variables: 'GEMINI', url: 'https://generativelanguage.googleapis.com/v1beta' },
  openrouter: { variables: 'OPENROUTER', url: 'https://openrouter.ai/api/v1' },
} as const;

export type Provider = keyof typeof PROVIDERS;

const PREFIXES = new Map<string, Provider>([
  ['openai', 'openai'],
  ['anthropic', 'anthropic'],
  ['gemini', 'gemini'],
  ['google', 'gemini'],
  ['openrouter', 'openrouter'],
]);

export interface ModelName {
  provider: Provider;
  /** The name as the provider knows it. */
  id: string;
}

export interface Endpoint extends ModelName {
  baseUrl: string;
  /** Empty for a server of the collection's own that needs none. */
  apiKey: string;
  keyVariable: string;
}

/** Names that no provider claims go whole to the OpenAI protocol, which most servers speak. */
export function parseModelName(name: string): ModelName {
  const [prefix = '', ...rest] = name.split('/');
  const provider = rest.length > 0 ? PREFIXES.get(prefix.toLowerCase()) : undefined;
  if (provider) return { provider, id: rest.join('/') };
  if (/^claude-/i.test(name)) return { provider: 'anthropic', id: name };
  if (/^gemini-/i.test(name)) return { provider: 'gemini', id: name };
  return { provider: 'openai', id: name };
}

/** The model that was asked for, or else the collection's default. */
export function chooseModel(env: Environment, name: string | null | undefined): string {
  const chosen = name || env.DEFAULT_MODEL;
  if (chosen) return chosen;
  throw invalid(
    'model_missing',
    "No model is named, and DEFAULT_MODEL is not set in the collection's environment.",
  );
}

export function endpointOf(env: Environment, name: string): Endpoint {
  const model = parseModelName(name);
  const { variables, url } = PROVIDERS[model.provider];
  const keyVariable = `${variables}_API_KEY`;
  const urlVariable = `${variables}_BASE_URL`;
  const apiKey = env[keyVariable]?.trim() ?? '';
  const ownUrl = env[urlVariable]?.trim();
  if (!apiKey && !ownUrl) {
    throw invalid(
      'model_key_missing',
      `The model "${name}" needs ${keyVariable} in the collection's environment.`,
    );
  }
  if (!/^[\x20-\x7e]*$/.test(apiKey)) {
    throw invalid('model_key_invalid', `${keyVariable} holds characters that no API key has.`);
  }
  const baseUrl = ownUrl ? withVersion(model.provider, parseUrl(urlVariable, ownUrl)) : url;
  return { ...model, baseUrl, apiKey, keyVariable };
}

function parseUrl(variable: string, value: string): URL {
  const url = URL.canParse(value) ? new URL(value) : undefined;
  if (url && /^https?:$/.test(url.protocol)) return url;
  throw invalid('model_url_invalid', `${variable} is not an http or https URL.`);
}

/** The providers' own clients disagree on whether a base URL holds the version, so both work. */
function withVersion(provider: Provider, url: URL): string {
  const path = url.pathname.replace(/\/+$/, '');
  const openAiStyle = provider === 'openai' || provider === 'openrouter';
  const complete = openAiStyle ? path !== '' : /\/v\d\w*$/.test(path);
  const version = provider === 'gemini' ? '/v1beta' : '/v1';
  return url.origin + path + (complete ? '' : version);
}
