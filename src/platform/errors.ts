/** What went wrong, in the domain's terms. HTTP and Temporal each map these once. */
export type ErrorKind =
  | 'invalid'
  | 'unauthenticated'
  | 'forbidden'
  | 'not_found'
  | 'conflict'
  | 'too_large'
  | 'rate_limited'
  | 'unavailable';

export interface ErrorOptions {
  /** Further fields for the error's reply, such as `unknown_keys`. */
  extra?: Record<string, unknown>;
  retryAfterSecs?: number | undefined;
  cause?: unknown;
}

/** An error whose message is one sentence that names the cause and is safe to show to a user. */
export class RondoError extends Error {
  override readonly name = 'RondoError';
  readonly extra: Record<string, unknown>;
  readonly retryAfterSecs: number | undefined;

  constructor(
    readonly kind: ErrorKind,
    readonly code: string,
    message: string,
    options: ErrorOptions = {},
  ) {
    super(message, { cause: options.cause });
    this.extra = options.extra ?? {};
    this.retryAfterSecs = options.retryAfterSecs;
  }

  /** Whether the same call may succeed later with nothing changed. */
  get retryable(): boolean {
    return this.kind === 'rate_limited' || this.kind === 'unavailable';
  }
}

export function invalid(
  code: string,
  message: string,
  extra?: Record<string, unknown>,
): RondoError {
  return new RondoError('invalid', code, message, { extra });
}

export function conflict(
  code: string,
  message: string,
  extra?: Record<string, unknown>,
): RondoError {
  return new RondoError('conflict', code, message, { extra });
}

/** `notFound('task', 'hello')` has the code `task_not_found`. */
export function notFound(noun: string, name: string | number): RondoError {
  const code = `${noun.replaceAll(' ', '_')}_not_found`;
  return new RondoError('not_found', code, `There is no ${noun} "${name}".`);
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && error.message === '') return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}
