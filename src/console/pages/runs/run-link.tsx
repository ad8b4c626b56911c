import type { ReactNode } from 'react';
import { useSession } from '../../api/session.js';
import { shortId } from '../../lib/format.js';
import { Link } from '../../ui/link.js';

export function RunLink({ id }: { id: string }): ReactNode {
  return (
    <Link className="link mono" href={useSession().href('runs', id)}>
      {shortId(id)}
    </Link>
  );
}
