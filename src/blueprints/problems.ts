import { invalid, RondoError } from '../platform/errors.js';
import { truncate } from '../platform/text.js';

/** Keys and indexes from the top of a document. */
export type FieldPath = (string | number)[];

export interface Place {
  file: string;
  /** The line of a field, or of the nearest one around it that is written. */
  lineOf(path: FieldPath): number;
}

interface Problem {
  file: string | null;
  line: number | null;
  code: string;
  message: string;
}

const MAX_LISTED = 100;

/** The fields that errors are about, where the error does not say. */
const FIELD_BY_CODE: Record<string, FieldPath> = {
  cadence_and_trigger: ['trigger'],
  invalid_mcp_server: ['mcp_servers'],
  path_taken: ['path'],
  task_not_found: ['task'],
  unknown_hook: ['trigger', 'hook'],
  unknown_init_params: ['init_params_overrides'],
  unknown_key: ['run_as'],
  unknown_schema: ['output_schemas'],
  unknown_tool: ['tools'],
  unknown_variable: ['secret'],
};

export function invalidAt(path: FieldPath, code: string, message: string): RondoError {
  return invalid(code, message, { path });
}

export function atLine(file: string, line: number): Place {
  return { file, lineOf: () => line };
}

/** Gathers all that is wrong with a blueprint, so that one reply can tell it. */
export class Problems {
  private readonly found: Problem[] = [];

  /** Throws `error` again unless it is the blueprint that is at fault. */
  add(place: Place | null, error: unknown): void {
    if (!(error instanceof RondoError) || error.retryable) throw error;
    this.found.push({
      file: place?.file ?? null,
      line: place?.lineOf(pathOf(error)) ?? null,
      code: error.code,
      message: truncate(error.message, 2000),
    });
  }

  /** What `work` gives, as a list of one; or none, with its refusal noted. */
  attempt<T>(place: Place | null, work: () => T): T[] {
    try {
      return [work()];
    } catch (error) {
      this.add(place, error);
      return [];
    }
  }

  throwIfAny(): void {
    const [first] = this.found;
    if (!first) return;
    const where = first.file === null ? '' : `${first.file}:${first.line}: `;
    const more = this.found.length > 1 ? ` (and ${this.found.length - 1} more)` : '';
    throw invalid('invalid_blueprint', where + first.message + more, {
      problems: this.found.slice(0, MAX_LISTED),
    });
  }
}

function pathOf({ code, extra }: RondoError): FieldPath {
  const { path, step, unknown_keys, issues } = extra as {
    path?: FieldPath;
    step?: string;
    unknown_keys?: string[];
    issues?: { path: string }[];
  };
  if (path) return path;
  const outer = step === undefined ? FIELD_BY_CODE[code] : ['workflow', 'step_configs', step];
  const inner = unknown_keys?.[0] ?? issues?.[0]?.path;
  return [...(outer ?? []), ...(inner ? inner.split('.') : [])];
}
