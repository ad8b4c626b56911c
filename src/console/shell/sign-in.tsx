import { useState, type ReactNode, type SyntheticEvent } from 'react';
import { refusal } from '../api/client.js';
import { token } from '../api/token.js';
import { useStore } from '../lib/store.js';
import logo from '../logo.svg';
import { Button } from '../ui/button.js';
import { TextField } from '../ui/fields.js';
import { Notice } from '../ui/states.js';

/** The frame of the pages that come before a collection is open. */
export function Doorway(props: { title: string; summary: string; children: ReactNode }): ReactNode {
  return (
    <main className="doorway">
      <img src={logo} alt="" width={40} height={40} />
      <h1>{props.title}</h1>
      <p className="muted">{props.summary}</p>
      <div className="card card-body">{props.children}</div>
    </main>
  );
}

export function SignIn(): ReactNode {
  const [typed, setTyped] = useState('');
  const refused = useStore(refusal);
  function submit(event: SyntheticEvent): void {
    event.preventDefault();
    refusal.set(null);
    token.set(typed.trim());
  }
  return (
    <Doorway title="Sign in to Rondo" summary="Every fire, accounted for.">
      <form className="stack" onSubmit={submit}>
        <TextField
          label="Token"
          type="password"
          autoComplete="current-password"
          autoFocus
          required
          value={typed}
          onChange={setTyped}
          hint={
            <>
              The admin token, or a collection’s key. <code>rondo dev</code> prints a link that
              signs you in.
            </>
          }
        />
        {refused && <Notice tone="bad">{refused}</Notice>}
        <Button type="submit" variant="primary">
          Sign in
        </Button>
      </form>
    </Doorway>
  );
}
