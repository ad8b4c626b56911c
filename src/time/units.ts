export const MINUTE_SECS = 60;
export const HOUR_SECS = 60 * MINUTE_SECS;
export const DAY_SECS = 24 * HOUR_SECS;
