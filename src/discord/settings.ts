import { z } from 'zod';
import { defineSettings, integer, optionalText, seconds, setting } from '../platform/settings.js';

/** The client adds the version itself. */
const apiUrl = z
  .url({ protocol: /^https?$/, error: 'must be an http or https URL' })
  .transform((url) => url.replace(/(\/v\d+)?\/*$/, ''))
  .default('https://discord.com/api');

export const discordSettings = defineSettings({
  token: optionalText('DISCORD_BOT_TOKEN'),
  apiUrl: setting('DISCORD_API_URL', apiUrl),
  codeSecs: seconds('RONDO_DISCORD_CODE_SECS', 600),
  maxGuesses: integer('RONDO_DISCORD_MAX_GUESSES', 5),
  deliverySecs: seconds('RONDO_DISCORD_DELIVERY_SECS', 86_400),
});
