import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'kysely';
import { systemClock, type Clock } from './clock.js';
import type { Config } from './config.js';
import { connectDatabase, isDatabaseDown, type Db } from './database.js';
import { messageOf, RondoError } from './errors.js';
import { assertKeyFits } from './key-rotation.js';
import type { Log } from './log.js';
import { migrate } from './migrate.js';
import { createOutbound, type Outbound } from './outbound.js';
import { registerSearchAttributes } from './search-attributes.js';
import { createSweeper, type Sweeper } from './sweeper.js';
import type { Telemetry } from './telemetry.js';
import { connectTemporal } from './temporal-connection.js';
import { createTemporal, type Temporal } from './temporal.js';
import { createTransact, type Transact } from './transaction.js';
import { createVault, type Vault } from './vault.js';

/** What features stand on. A function asks for the parts that it uses. */
export interface Platform {
  config: Config;
  log: Log;
  clock: Clock;
  db: Db;
  transact: Transact;
  sweeper: Sweeper;
  temporal: Temporal;
  vault: Vault;
  outbound: Outbound;
  telemetry: Telemetry;
}

/** Registers something to undo when the process stops, or when its start fails half-way. */
export type OnStop = (undo: () => Promise<unknown>) => void;

export async function openPlatform(
  config: Config,
  { log, hasWorker, onStop }: { log: Log; hasWorker: boolean; onStop: OnStop },
): Promise<Platform> {
  const vault = createVault(config.encryptionKeys);
  const outbound = createOutbound({ allow: config.outboundAllow });
  onStop(() => outbound.close());

  const db = connectDatabase(config);
  onStop(() => db.destroy());
  await reach('Postgres (DATABASE_URL)', config, log, isDatabaseDown, () =>
    sql`select 1`.execute(db),
  );
  await migrate(db);
  await assertKeyFits(db, vault);

  const where = `Temporal at ${config.temporalAddress}`;
  const mayPass = (error: unknown): boolean => !(error instanceof RondoError);
  const connection = await reach(where, config, log, mayPass, () => connectTemporal(config, log));
  onStop(() => connection.close());
  const namespace = config.temporalNamespace;
  const searchable = await reach(`the namespace "${namespace}"`, config, log, mayPass, () =>
    registerSearchAttributes(connection, namespace, log),
  );
  const temporal = createTemporal(config, connection, { eager: hasWorker, searchable });

  const sweeper = createSweeper(log);
  const transact = createTransact(db, sweeper);
  const telemetry: Telemetry = new EventEmitter();
  const clock = systemClock;
  return { config, log, clock, db, transact, sweeper, temporal, vault, outbound, telemetry };
}

/** Waits for a server that may still be starting beside this process. */
async function reach<T>(
  what: string,
  { connectTimeoutSecs }: Config,
  log: Log,
  mayPass: (error: unknown) => boolean,
  connect: () => Promise<T>,
): Promise<T> {
  const deadline = Date.now() + connectTimeoutSecs * 1000;
  for (let attempt = 1; ; attempt++) {
    try {
      return await connect();
    } catch (error) {
      if (!mayPass(error) || Date.now() > deadline) {
        const message = `Cannot reach ${what}: ${messageOf(error)}`;
        throw new RondoError('unavailable', 'cannot_connect', message, { cause: error });
      }
      if (attempt === 4) log.warn(`Waiting for ${what}: ${messageOf(error)}`);
      await sleep(250);
    }
  }
}
