import { useState, type ReactNode } from 'react';
import { api } from '../api/client.js';
import { navigate } from '../lib/router.js';
import { path } from '../lib/url.js';
import { TextField } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { Doorway } from './sign-in.js';

export function NewCollectionForm(): ReactNode {
  const [name, setName] = useState('');
  async function create(): Promise<void> {
    await api.post('collections', { name });
    navigate(path`/c/${name}/routines`);
  }
  return (
    <Form verb="Create collection" onSubmit={create}>
      <TextField
        label="Name"
        placeholder="my-team"
        autoFocus
        required
        value={name}
        onChange={setName}
      />
    </Form>
  );
}

export function FirstCollection(): ReactNode {
  return (
    <Doorway
      title="Create your first collection"
      summary="A collection holds the tasks, routines, secrets and keys of one team or project."
    >
      <NewCollectionForm />
    </Doorway>
  );
}
