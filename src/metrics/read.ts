import type { Deps } from '../deps.js';
import { notFound } from '../platform/errors.js';
import { exposition } from './exposition.js';
import { readGauges } from './gauges.js';
import { presentLastHour, type LastHour } from './last-hour.js';
import { meterOf } from './meter.js';
import { ALL, readMinutes } from './minutes.js';
import { listTools, type Subject } from './subjects.js';
import type { SubjectKind } from './tables.js';
import { readTotals } from './totals.js';

// Each read flushes first, so that a caller sees at once what this process has done for it.

export async function scrape(deps: Deps): Promise<string> {
  await meterOf(deps).flush();
  return exposition(...(await Promise.all([readTotals(deps.db), readGauges(deps)])));
}

export function lastHourOfAll(deps: Deps, kind: SubjectKind): Promise<LastHour> {
  return lastHour(deps, kind, ALL);
}

export async function lastHourOf(
  deps: Deps,
  kind: SubjectKind,
  uid: string,
  known: Subject[],
): Promise<LastHour> {
  if (!known.some((subject) => subject.uid === uid)) throw notFound(kind, uid);
  return lastHour(deps, kind, uid);
}

export async function knownTools(deps: Deps, builtIn: string[]): Promise<Subject[]> {
  await meterOf(deps).flush();
  return listTools(deps.db, builtIn);
}

async function lastHour(deps: Deps, kind: SubjectKind, uid: string): Promise<LastHour> {
  await meterOf(deps).flush();
  return presentLastHour(await readMinutes(deps, kind, uid));
}
