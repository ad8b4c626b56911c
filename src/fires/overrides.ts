import { mapStrings, type JsonObject } from '../platform/json.js';
import { MOMENT_ROOTS, momentScope, PAYLOAD_ROOTS, type Moment } from '../templates/moment.js';
import { readPath, type Path } from '../templates/path.js';
import { render } from '../templates/template.js';

const ROOTS = [...MOMENT_ROOTS, ...PAYLOAD_ROOTS];
const DOLLAR_FORM = /\$\{(event(?:[.[][^{}]{1,1000})?)\}/g;

/**
 * A routine's overrides for one fire. A sender decides what a payload holds, so a field that it
 * lacks does not stop the fire: it is null, or nothing within a string, and listed in `missing`.
 */
export function renderOverrides(
  overrides: JsonObject,
  moment: Moment,
  payload: unknown,
): { initParams: JsonObject; missing: string[] } {
  const scope = momentScope(moment, payload ?? null);
  const missing = new Set<string>();
  const lookup = (path: Path): unknown => {
    const value = readPath(scope, path);
    if (value === undefined) missing.add(path.text);
    return value ?? null;
  };
  const templates = mapStrings(overrides, (text) => text.replace(DOLLAR_FORM, '{{$1}}'));
  const initParams = render(templates, lookup, { accepts: (path) => ROOTS.includes(path.root) });
  return { initParams: initParams as JsonObject, missing: [...missing] };
}
