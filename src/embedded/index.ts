export { freePort } from './ports.js';
export { startPostgres, type EmbeddedPostgres } from './postgres.js';
export { startTemporal, type EmbeddedTemporal } from './temporal.js';
export { findTemporalBinary } from './temporal-binary.js';
