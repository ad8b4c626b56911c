import type { Api } from '../support/rondo-client.js';

export const ECHO = { say: { activity: 'text_echo', text: 'hello' } };

/** Scrapes, and gives a function that sums the series of a metric that have some labels. */
export async function scrape(admin: Api) {
  const lines: string[] = (await admin.get('/metrics')).split('\n');
  return (metric: string, labels: Record<string, string> = {}) => {
    const values = lines
      .filter((line) => line.startsWith(`${metric}{`) || line.startsWith(`${metric} `))
      .filter((line) => Object.entries(labels).every(([k, v]) => line.includes(`${k}="${v}"`)))
      .map((line) => Number(line.split(' ').at(-1)));
    return values.length === 0 ? undefined : sum(values);
  };
}

export async function lastHourOf(admin: Api, endpoint: string) {
  const { uid } = (await admin.get('/api/endpoints')).find((one: any) => one.name === endpoint);
  return admin.get(`/api/endpoints/metrics?uid=${uid}`);
}

export const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
