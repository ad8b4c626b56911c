import type { Config } from '../platform/config.js';
import { RondoError } from '../platform/errors.js';
import type { JsonLimits } from '../platform/json.js';
import { inputLimits } from '../platform/limits.js';
import { blueprintSettings } from './settings.js';

/** What one blueprint may grow to. YAML, its aliases and parameters all make much out of little. */
export interface Budget extends JsonLimits {
  spendTokens(count: number): void;
  spendChars(count: number): void;
}

export function newBudget(config: Config): Budget {
  const limits = inputLimits(config);
  const { maxTokens } = blueprintSettings(config);
  const maxChars = 2 * limits.maxJsonBytes;
  return {
    ...limits,
    spendTokens: meter(
      maxTokens,
      `has more than ${maxTokens} YAML tokens (RONDO_MAX_BLUEPRINT_TOKENS)`,
    ),
    spendChars: meter(
      maxChars,
      `expands to more than ${maxChars} characters (twice RONDO_MAX_JSON_BYTES)`,
    ),
  };
}

function meter(max: number, reason: string): (count: number) => void {
  let spent = 0;
  return (count) => {
    spent += count;
    if (spent > max)
      throw new RondoError('too_large', 'blueprint_too_large', `The blueprint ${reason}.`);
  };
}
