import { useEffect, useMemo, type ReactNode } from 'react';
import { createSession, SessionContext, type Collection, type Me } from '../api/session.js';
import { token } from '../api/token.js';
import { useList, useQuery } from '../api/use-query.js';
import { navigate, usePathname } from '../lib/router.js';
import { savedStore, useStore } from '../lib/store.js';
import { path, segmentsOf } from '../lib/url.js';
import { Loaded, Skeleton } from '../ui/states.js';
import { Toasts } from '../ui/toast.js';
import { Layout } from './layout.js';
import { FirstCollection } from './new-collection.js';
import { SignIn } from './sign-in.js';

const lastCollection = savedStore('collection');

export function App(): ReactNode {
  const bearer = useStore(token);
  return (
    <>
      {bearer ? <SignedIn key={bearer} /> : <SignIn />}
      <Toasts />
    </>
  );
}

function SignedIn(): ReactNode {
  const me = useQuery<Me>('me', { everyMs: null });
  const [, collection] = segmentsOf(usePathname());
  return (
    <Loaded query={me}>
      {(me) =>
        collection ? <InCollection key={collection} me={me} collection={collection} /> : <Home />
      }
    </Loaded>
  );
}

function InCollection({ me, collection }: { me: Me; collection: string }): ReactNode {
  const session = useMemo(() => createSession(me, collection), [me, collection]);
  useEffect(() => lastCollection.set(collection), [collection]);
  return (
    <SessionContext value={session}>
      <Layout />
    </SessionContext>
  );
}

/** Goes on to the collection that was open last. */
function Home(): ReactNode {
  const collections = useList<Collection>('collections', null);
  const names = collections.data?.map(({ name }) => name) ?? [];
  const target = names.find((name) => name === lastCollection.get()) ?? names[0];
  useEffect(() => {
    if (target) navigate(path`/c/${target}/routines`, { replace: true });
  }, [target]);
  return <Loaded query={collections}>{() => (target ? <Skeleton /> : <FirstCollection />)}</Loaded>;
}
