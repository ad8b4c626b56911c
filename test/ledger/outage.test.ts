import { expect, it } from 'vitest';
import { startTemporal } from '../../src/embedded/index.js';
import { newInstallation } from '../support/rondo.js';
import { tempDir } from '../support/temp-dir.js';
import { waitFor } from '../support/wait.js';
import { ECHO, entriesFor, EVERY_SECOND, thisSecond } from './support.js';

const WINDOW_MS = 3000;

it(
  'accounts for every due time through outages of the workers, of Temporal and of both',
  { timeout: 300_000 },
  async ({ onTestFinished }) => {
    const dir = tempDir();
    let temporal = await startTemporal({ dir: dir.path });
    const rondo = await newInstallation({ TEMPORAL_ADDRESS: temporal.address });
    onTestFinished(async () => {
      await rondo.close();
      await temporal.stop();
      dir.remove();
    });

    let server = await rondo.spawn();
    const c = await rondo.collection();
    await c.createTask('t', ECHO);
    const routines = await Promise.all(
      ['skip', 'allow_all'].map((overlap_policy) =>
        c.createRoutine('t', {
          cadence: EVERY_SECOND,
          overlap_policy,
          catchup_window_secs: WINDOW_MS / 1000,
        }),
      ),
    );
    const first = thisSecond() + 1000;
    const firing = async () => {
      const since = Date.now();
      for (const { path } of routines) {
        await waitFor(
          async () =>
            Date.parse((await c.get(`${path}/runs?status=completed&limit=1`))[0].due_at) > since,
        );
      }
    };
    /** Lets due times go stale, and gives three of them. */
    const letTimePass = async () => {
      const from = thisSecond() + 3000;
      await waitFor(() => Date.now() > from + 2000 + WINDOW_MS);
      return [from, from + 2000] as const;
    };
    const expectMissed = async ([from, to]: readonly [number, number]) => {
      for (const { path } of routines) {
        const entries = await entriesFor(c, path, from, to);
        expect(entries.map((entry) => entry.outcome)).toEqual(['missed', 'missed', 'missed']);
      }
    };
    await firing();

    // The watchdog needs neither a worker nor Temporal, so these show while the outage lasts.
    await server.kill();
    server = await rondo.spawn('api');
    await expectMissed(await letTimePass());
    await temporal.stop();
    await expectMissed(await letTimePass());

    await server.kill();
    const allDown = await letTimePass();
    temporal = await startTemporal({ dir: dir.path, port: temporal.port });
    await rondo.spawn();
    await firing();
    await expectMissed(allDown);

    const last = thisSecond();
    for (const { id, path } of routines) {
      const entries = await entriesFor(c, path, first, last);
      const runs = (await c.get(`${path}/runs?limit=500`)).filter(
        (run) => Date.parse(run.due_at) >= first && Date.parse(run.due_at) <= last,
      );
      for (const run of runs) {
        expect(Date.parse(run.created_at) - Date.parse(run.due_at)).toBeLessThan(2 * WINDOW_MS);
      }
      const started = entries.flatMap((entry) => entry.trajectory_id ?? []);
      expect(runs.map((run) => run.trajectory_id)).toEqual(expect.arrayContaining(started));
      const alerts = await rondo.sql("select payload from events where type = 'routine.missed'");
      expect(alerts.map((alert) => alert.payload.routine_id)).toContain(id);
    }
  },
);
