export const WORKSPACE_ROOT = '/workspace';

export interface WorkspaceEntry {
  path: string;
  kind: 'file' | 'directory' | 'symlink';
  /** A file's bytes, or a link's target. */
  content: Uint8Array;
  mode: number;
  modifiedAt: Date;
}

export interface WorkspaceChanges {
  written: WorkspaceEntry[];
  removed: string[];
}

export type Operation =
  | { kind: 'bash'; command: string }
  | { kind: 'git'; command: string }
  | { kind: 'read'; path: string; offset?: number; limit?: number }
  | { kind: 'write'; path: string; content: string }
  | { kind: 'edit'; path: string; oldText: string; newText: string; replaceAll?: boolean }
  | { kind: 'glob'; pattern: string; path?: string }
  | { kind: 'grep'; pattern: string; path?: string; glob?: string; ignoreCase?: boolean };

export type OperationOf<Kind> = Extract<Operation, { kind: Kind }>;

export type OperationOutput = Record<string, string | number | boolean | string[]>;

export interface WorkspaceCaps {
  maxBytes: number;
  maxFiles: number;
}

export interface WorkspaceJob {
  entries: WorkspaceEntry[];
  operation: Operation;
  caps: WorkspaceCaps;
}

export interface Applied {
  output: OperationOutput;
  changes: WorkspaceChanges;
}

export type WorkspaceOutcome = Applied | { refusal: string };
