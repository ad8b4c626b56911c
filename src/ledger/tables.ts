import type { Generated } from 'kysely';

declare module '../routines/tables.js' {
  interface RoutinesTable {
    /** Every due time up to here has its entry in the ledger, unless retention has removed it. */
    audited_until: Generated<Date>;
    /** When the watchdog next looks; null while nothing can fall due. */
    next_audit_at: Generated<Date | null>;
    /** The latest due time that ran and whose entry retention has removed. */
    pruned_until: Date | null;
    /** Whether `routine.failing` has been raised and `routine.recovered` has not. */
    failing: Generated<boolean>;
  }
}
