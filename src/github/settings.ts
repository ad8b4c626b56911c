import { z } from 'zod';
import { defineSettings, integer, seconds, setting } from '../platform/settings.js';

export const githubSettings = defineSettings({
  apiUrl: setting(
    'GITHUB_API_URL',
    z
      .url({ protocol: /^https?$/, error: 'must be an http or https URL' })
      .default('https://api.github.com'),
  ),
  timeoutSecs: seconds('RONDO_GITHUB_TIMEOUT_SECS', 60),
  maxAttempts: integer('RONDO_GITHUB_MAX_ATTEMPTS', 30, { max: 10_000 }),
});
