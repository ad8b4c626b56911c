export type LogLevel = 'debug' | 'info' | 'warn' | 'error';

export interface ScriptJob {
  code: string;
  /** JSON text, parsed only if the script reads it: a large payload costs others no memory. */
  globals: Record<string, string>;
  inputs: Record<string, string>;
  memoryMib: number;
}

export type ScriptOutcome =
  | { kind: 'returned' | 'ended_run'; json: string }
  | { kind: 'threw'; message: string }
  | { kind: 'out_of_memory' };

export type ScriptRequest =
  | { kind: 'log'; level: LogLevel; message: string }
  | { kind: 'storage'; method: string; argsJson: string };
