import type { Entry } from '../../kv/schema.js';
import { path } from '../client/api.js';
import { verb, type Noun } from '../client/command.js';
import { json, readText } from '../client/input.js';

export const storage: Noun = {
  name: 'storage',
  aliases: ['kv'],
  summary: 'read and change what scripts and agents remember',
  verbs: [
    verb({
      usage: 'list [bucket]',
      summary: "list the buckets, or a bucket's entries",
      flags: [['--prefix <text>', 'only keys that start with this']],
      examples: ['', 'triage --prefix issue:'],
      async run({ api, out, options }, bucket?: string) {
        if (bucket === undefined) {
          return out.table(await api.all('kv/{c}', options), { BUCKET: 'name', ENTRIES: 'count' });
        }
        const entriesOf = (page: unknown): Entry[] => (page as { entries: Entry[] }).entries;
        out.table(await api.all(path`kv/{c}/${bucket}`, options, entriesOf), {
          KEY: 'key',
          EXPIRES: (entry) => entry.expires_at ?? 'never',
          VALUE: (entry) => JSON.stringify(entry.value),
        });
      },
    }),
    verb({
      usage: 'get <bucket> <key>',
      summary: 'print a value as JSON',
      examples: ['triage cursor'],
      async run({ api, out }, bucket, key) {
        const entry = await api.get<Entry>(path`kv/{c}/${bucket}/${key}`);
        out.text(entry, JSON.stringify(entry.value, null, 2));
      },
    }),
    verb({
      usage: 'set <bucket> <key> <value>',
      summary: 'store a JSON value; - reads it from standard input',
      flags: [
        ['--text', 'store the value as a string, without reading it as JSON'],
        ['--remember-until <when>', 'such as "1 hour", "forever" or an ISO 8601 time'],
        ['--if-absent', 'fail if the key exists'],
      ],
      examples: ['triage cursor 42 --remember-until "30 days"', 'triage owner Ada --text'],
      async run({ api, out, options: { text, ...fields } }, bucket, key, given) {
        const value = given === '-' ? await readText(given) : given;
        const body = { ...fields, value: text ? value : json(value) };
        const entry = await api.request<Entry>('PUT', path`kv/{c}/${bucket}/${key}`, { body });
        out.text(
          entry,
          `Stored "${key}" ${entry.expires_at ? `until ${entry.expires_at}` : 'for good'}.`,
        );
      },
    }),
    verb({
      usage: 'delete <bucket> <key>',
      summary: 'delete an entry',
      examples: ['triage cursor'],
      run: async ({ api, out }, bucket, key) =>
        out.text(await api.request('DELETE', path`kv/{c}/${bucket}/${key}`), `Deleted "${key}".`),
    }),
  ],
};
