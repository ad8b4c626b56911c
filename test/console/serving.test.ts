import { describe, expect, it } from 'vitest';
import { apiClient, useRondo } from '../support/rondo.js';

const rondo = useRondo();
const get = (path: string) => apiClient(rondo.url).request('GET', path);

describe("the console's files", () => {
  it.each(['/', '/c/team/runs/0a1b?tab=logs'])(
    'serves the page at %s without a token',
    async (path) => {
      const { status, headers, body } = await get(path);
      expect(status).toBe(200);
      expect(body).toContain('<title>Rondo</title>');
      expect(headers.get('cache-control')).toBe('no-cache');
      expect(headers.get('content-security-policy')).toContain("default-src 'none'");
      expect(headers.get('content-security-policy')).not.toContain('unsafe');
    },
  );

  it('serves all that the page names, to be cached for good', async () => {
    const paths = (await get('/')).body.match(/(?<=(src|href)=")[^"]+/g);
    const replies = await Promise.all(paths.map(get));
    const types = replies.map(({ headers }) => headers.get('content-type').split(';')[0]);
    expect(types.sort()).toEqual(['image/svg+xml', 'text/css', 'text/javascript']);
    for (const { headers } of replies) expect(headers.get('cache-control')).toContain('immutable');
  });

  it.each(['/api/v1/nothing', '/v1/nothing', '/cat', '/assets/gone.js', '/assets/..%2Findex.html'])(
    'leaves %s to the JSON 404',
    async (path) => {
      const { status, headers, body } = await get(path);
      expect([status, body.code]).toEqual([404, 'route_not_found']);
      expect(headers.get('cache-control')).toBeNull();
    },
  );
});

describe('the fires of several routines', () => {
  it("gives each routine's latest, with how their runs ended, and pages on", async () => {
    const c = await rondo.collection();
    await c.createTask('works', { say: { activity: 'text_echo', text: 'hi' } });
    await c.createTask('breaks', { read: { activity: 'read_text_file', path: 'none.txt' } });
    const works = await c.createRoutine('works', { cadence: { type: 'manual' } });
    const breaks = await c.createRoutine('breaks', { cadence: { type: 'manual' } });
    const ids = [];
    for (const { path } of [breaks, works, works, works])
      ids.push((await c.post(`${path}/run-now`)).trajectory_id);
    await Promise.all(ids.map(c.ended));

    const fires = await c.get(`fires/${c.name}?routine_ids=${works.id},${breaks.id}&limit=2`);
    expect(fires).toMatchObject([
      { routine_id: works.id, trajectory_id: ids[3], run_status: 'completed', run_error: null },
      { routine_id: works.id, trajectory_id: ids[2], run_status: 'completed', count: 1 },
      {
        routine_id: breaks.id,
        run_status: 'failed',
        run_error: expect.stringContaining('none.txt'),
      },
    ]);
    const ofWorks = `fires/${c.name}?routine_ids=${works.id}`;
    const older = await c.get(`${ofWorks}&before=${fires[1].due_at}&before_id=${fires[1].id}`);
    expect(older).toMatchObject([{ trajectory_id: ids[1] }]);
    expect(await c.get(`${ofWorks}&outcome=missed`)).toEqual([]);

    const stranger = await rondo.collection();
    expect(await stranger.get(`fires/${stranger.name}?routine_ids=${works.id}`)).toEqual([]);
  });

  it.each(['', 'one', '1,,2', '99999999999', Array(101).fill(1).join()])(
    'refuses the ids %#',
    async (ids) => {
      const c = await rondo.collection();
      const { status, body } = await c.request('GET', `fires/${c.name}?routine_ids=${ids}`);
      expect(status).toBe(400);
      expect(body.detail).toContain('routine_ids');
    },
  );
});
