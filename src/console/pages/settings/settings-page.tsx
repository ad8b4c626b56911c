import type { ReactNode } from 'react';
import { useSession } from '../../api/session.js';
import { Page } from '../../ui/page.js';
import { Tabs } from '../../ui/tabs.js';
import { Environment } from './environment.js';
import { Keys } from './keys.js';

export function SettingsPage(): ReactNode {
  return (
    <Page title="Settings" summary={`The secrets and keys of ${useSession().collection}.`}>
      <Tabs
        tabs={[
          { name: 'environment', content: <Environment /> },
          { name: 'keys', content: <Keys /> },
        ]}
      />
    </Page>
  );
}
