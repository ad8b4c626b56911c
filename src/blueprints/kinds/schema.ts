import { agentsUsingSchema } from '../../agents/agents.js';
import { parseInput } from '../../platform/validation.js';
import { newSchemaSchema } from '../../schemas/schema.js';
import {
  createSchema,
  deleteSchema,
  getSchema,
  listSchemas,
  updateSchema,
} from '../../schemas/schemas.js';
import type { StoredSchema } from '../../schemas/tables.js';
import { EVERYTHING, unlessMissing, withoutDefaults, type Kind, type Snapshot } from './kind.js';

function snapshotOf({ content: { kind, ...content } }: StoredSchema): Snapshot {
  return { name: content.id, fields: withoutDefaults(content, { field_guards: [] }) };
}

export const schemaKind: Kind = {
  name: 'Schema',
  folder: 'schemas',
  telltales: ['schema'],
  caseSensitive: true,
  parse(fields) {
    const schema = parseInput(newSchemaSchema, fields);
    const whole = { description: undefined, ...schema };
    return {
      name: schema.id,
      async save({ deps, collection }, exists) {
        if (exists) await updateSchema(deps, collection.id, schema.id, whole);
        else await createSchema(deps, collection.id, schema);
      },
    };
  },
  find: ({ tx, collection }, id) =>
    getSchema(tx, collection.id, id).then(snapshotOf, unlessMissing),
  list: async ({ tx, collection }) =>
    (await listSchemas(tx, collection.id, EVERYTHING)).map(snapshotOf),
  remove: ({ deps, collection }, id) => deleteSchema(deps, collection.id, id, agentsUsingSchema),
};
