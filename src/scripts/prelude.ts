/**
 * Runs inside QuickJS before a script: a function that takes the host's functions and installs
 * the globals that scripts see. Only strings cross the boundary. It returns the function that
 * runs a script and resolves to its result as JSON.
 */
export const PRELUDE = `(function (host) {
  const { parse, stringify } = JSON;
  const toJson = (value) => stringify(value) ?? 'null';

  function withLazyValues(scope) {
    const target = {};
    for (const name of parse(host.names(scope))) {
      const set = (value) => Object.defineProperty(target, name, { value, writable: true });
      const get = () => set(parse(host.read(scope, name)))[name];
      Object.defineProperty(target, name, { get, set, enumerable: true, configurable: true });
    }
    return target;
  }
  globalThis.$ = withLazyValues('globals');
  $.inputs = withLazyValues('inputs');

  function show(value) {
    if (typeof value !== 'object' || value === null || value instanceof Error) return String(value);
    try {
      return toJson(value instanceof Map || value instanceof Set ? [...value] : value);
    } catch {
      return Object.prototype.toString.call(value);
    }
  }
  const logAt = (level) => (...values) => host.log(level, values.map(show).join(' '));
  globalThis.console = {
    debug: logAt('debug'),
    log: logAt('info'),
    info: logAt('info'),
    warn: logAt('warn'),
    error: logAt('error'),
  };

  globalThis.storage = {};
  for (const method of ['get', 'set', 'setIfAbsent', 'exists', 'delete', 'list']) {
    storage[method] = (...args) => {
      while (args.length > 0 && args.at(-1) === undefined) args.pop();
      const answer = parse(host.storage(method, stringify(args)));
      if ('refusal' in answer) throw new Error('storage.' + method + ': ' + answer.refusal);
      return answer.result;
    };
  }

  globalThis.unwrap = ({ ok, ...rest }) => {
    if (!ok) throw new Error(rest.error);
    return 'key' in rest || 'entries' in rest ? rest : rest.value;
  };

  globalThis.endRun = (output) => {
    host.endRun(toJson(output));
    throw new Error('The run has ended.');
  };

  return async (script) => {
    let output;
    try {
      output = await script();
    } catch (thrown) {
      throw thrown instanceof Error ? thrown : new Error(show(thrown));
    }
    try {
      return toJson(output);
    } catch (error) {
      throw new TypeError('the returned value is not JSON: ' + error.message);
    }
  };
})`;
