import { defineConfig } from 'vitest/config';
import shared from '../../vitest.config.js';

/** The tests that need a browser, which `npm test` cannot install. */
export default defineConfig({
  test: { ...shared.test, include: ['test/console/*.browser.ts'] },
});
