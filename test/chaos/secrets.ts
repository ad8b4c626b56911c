import { GITHUB_TOKEN } from '../support/github.js';

export const SECRETS = {
  adminToken: 'chaos-admin-token-41c7e0',
  encryptionKey: 'chaos-encryption-key-9b02d5',
  environment: 'chaos-environment-secret-6f3a18',
  secretParam: 'chaos-secret-param-d27c44',
  callback: 'chaos-callback-secret-08e9b1',
  hook: 'chaos-hook-secret-73aa5e',
  modelKey: 'chaos-model-key-c5106f',
  github: GITHUB_TOKEN,
};

/** One sentence for each secret that `text` holds. */
export function leaksIn(where: string, text: string) {
  return Object.entries(SECRETS)
    .filter(([, secret]) => text.includes(secret))
    .map(([name]) => `The secret "${name}" is in ${where}.`);
}
