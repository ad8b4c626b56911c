import { basename } from 'node:path/posix';
import { ReadableStream } from 'node:stream/web';
import { z } from 'zod';
import { mayReach } from '../collections/caller.js';
import { impliedCollection } from '../collections/collections.js';
import { readForm } from '../http/body.js';
import { route, type Route } from '../http/route.js';
import { notFound } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import { parseInput } from '../platform/validation.js';
import { findFile, planUpload, readChunks, saveUpload, type StoredFile } from './files.js';

export const filesField = z.array(
  z.file({ error: 'must be a file, as `curl -F files=@a.txt` sends' }),
);

const uploadSchema = z
  .strictObject({ files: filesField, file: filesField })
  .refine(
    ({ files, file }) => files.length + file.length > 0,
    'Send at least one file as "files".',
  );

export function fileRoutes(platform: Platform): Route[] {
  const { db } = platform;
  return [
    uploadRoute(platform, '/api/v1/files/upload'),
    uploadRoute(platform, '/api/v1/sandbox/upload'),
    route({
      method: 'get',
      path: '/api/v1/file/{path*}',
      tag: 'Files',
      summary: 'Download a file',
      async handle({ caller, params }) {
        const file = await findFile(db, params.path);
        if (!file || !mayReach(caller, file.collection_id)) throw notFound('file', params.path);
        const content = ReadableStream.from(readChunks(db, file));
        return new Response(content, { headers: downloadHeaders(file) });
      },
    }),
  ];
}

function uploadRoute(platform: Platform, path: `/api/v1/${'files' | 'sandbox'}/upload`): Route {
  return route({
    method: 'post',
    path,
    tag: 'Files',
    summary: "Upload files to the key's collection",
    query: z.strictObject({ collection: z.string().optional() }),
    ownBody: { 'multipart/form-data': z.object({ files: filesField }) },
    reply: z.object({ upload_id: z.string(), file_paths: z.array(z.string()), count: z.int() }),
    async handle({ caller, query, http }) {
      const collection = await impliedCollection(platform.db, caller, query.collection);
      const form = await readForm(http, platform.config);
      const fields = { files: form.getAll('files'), file: form.getAll('file') };
      const { files, file } = parseInput(uploadSchema, { ...Object.fromEntries(form), ...fields });
      const upload = planUpload(collection, [...files, ...file]);
      await platform.transact((tx) => saveUpload(tx, collection, upload));
      const paths = upload.files.map((one) => one.path);
      return { upload_id: upload.id, file_paths: paths, count: paths.length };
    },
  });
}

/** A browser saves the file and never runs it, whatever type its uploader claimed. */
function downloadHeaders(file: StoredFile): Record<string, string> {
  const name = basename(file.path);
  const ascii = name.replace(/[^\w. -]/g, '_');
  const encoded = encodeURIComponent(name).replace(
    /['()*]/g,
    (char) => `%${char.charCodeAt(0).toString(16)}`,
  );
  return {
    'Content-Type': file.content_type,
    'Content-Length': String(file.size_bytes),
    'Content-Disposition': `attachment; filename="${ascii}"; filename*=UTF-8''${encoded}`,
    'Content-Security-Policy': 'sandbox',
  };
}
