import { invalid } from '../platform/errors.js';
import { parsePath, type Path } from '../templates/path.js';
import { pathsIn } from '../templates/template.js';
import type { StepType } from './step-type.js';
import type { StepConfig } from './tables.js';

/** How a step gives one parameter. `x_path` wins over `x`. */
export type Given =
  | { param: string; form: 'raw' | 'template'; value: unknown }
  | { param: string; form: 'path'; path: Path }
  | { param: string; form: 'paths'; paths: Path[] };

export function givenParams(type: StepType, config: StepConfig): Given[] {
  return Object.keys(type.params.shape).flatMap((param): Given[] => {
    const value = config[param];
    if (type.rawParams?.includes(param)) {
      return value === undefined ? [] : [{ param, form: 'raw', value }];
    }
    const field = `${param}_path`;
    const path = config[field];
    if (Array.isArray(path)) {
      return [{ param, form: 'paths', paths: path.map((one) => pathFrom(field, one)) }];
    }
    if (path != null) return [{ param, form: 'path', path: pathFrom(field, path) }];
    return value === undefined ? [] : [{ param, form: 'template', value }];
  });
}

export function pathFrom(field: string, text: unknown): Path {
  const path = typeof text === 'string' ? parsePath(text) : undefined;
  if (path) return path;
  throw invalid(
    'invalid_path',
    `${field} must be a path such as init_params.name or a.outputs.text.`,
  );
}

export function pathsOf(given: Given): Path[] {
  if (given.form === 'path') return [given.path];
  if (given.form === 'paths') return given.paths;
  return given.form === 'template' ? pathsIn(given.value) : [];
}

export function conditionOf(config: StepConfig): Path | undefined {
  return config.when_path == null ? undefined : pathFrom('when_path', config.when_path);
}

/** Every path that a step reads. */
export function pathsOfStep(type: StepType, config: StepConfig): Path[] {
  const condition = conditionOf(config);
  return [...(condition ? [condition] : []), ...givenParams(type, config).flatMap(pathsOf)];
}
