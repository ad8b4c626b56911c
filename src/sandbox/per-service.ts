import type { Config } from '../platform/config.js';

/** Makes one `T` for each running service, at first use. For pools, which clean up by themselves. */
export function perService<T>(create: (config: Config) => T): (config: Config) => T {
  const made = new WeakMap<Config, T>();
  return (config) => {
    const value = made.get(config) ?? create(config);
    made.set(config, value);
    return value;
  };
}
