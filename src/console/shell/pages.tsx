import { Fragment, type ReactNode } from 'react';
import { usePathname } from '../lib/router.js';
import { matchPath } from '../lib/url.js';
import { AgentPage, NewAgentPage } from '../pages/agents/agent-page.js';
import { AgentsPage } from '../pages/agents/agents-page.js';
import { EventsPage } from '../pages/hooks/events-page.js';
import { HookPage } from '../pages/hooks/hook-page.js';
import { HooksPage } from '../pages/hooks/hooks-page.js';
import { MetricsPage } from '../pages/metrics/metrics-page.js';
import { RecommendationPage } from '../pages/reviews/recommendation-page.js';
import { ReviewsPage } from '../pages/reviews/reviews-page.js';
import { EditRoutinePage, NewRoutinePage } from '../pages/routines/routine-form-pages.js';
import { RoutinePage } from '../pages/routines/routine-page.js';
import { RoutinesPage } from '../pages/routines/routines-page.js';
import { RunPage } from '../pages/runs/run-page.js';
import { RunsPage } from '../pages/runs/runs-page.js';
import { SettingsPage } from '../pages/settings/settings-page.js';
import { StoragePage } from '../pages/storage/storage-page.js';
import { NewTaskPage } from '../pages/tasks/task-editor.js';
import { TaskPage } from '../pages/tasks/task-page.js';
import { TasksPage } from '../pages/tasks/tasks-page.js';
import { Empty } from '../ui/states.js';

/** Under /c/:collection/. Forms for new things are under new/, as a thing may be named "new". */
const PAGES: Record<string, (...values: string[]) => ReactNode> = {
  '': () => <RoutinesPage />,
  routines: () => <RoutinesPage />,
  'routines/:task/:name': (task, name) => <RoutinePage task={task} name={name} />,
  'routines/:task/:name/edit': (task, name) => <EditRoutinePage task={task} name={name} />,
  runs: () => <RunsPage />,
  'runs/:id': (id) => <RunPage id={id} />,
  reviews: () => <ReviewsPage />,
  'reviews/:id': (id) => <RecommendationPage id={id} />,
  tasks: () => <TasksPage />,
  'tasks/:name': (name) => <TaskPage name={name} />,
  agents: () => <AgentsPage />,
  'agents/:name': (name) => <AgentPage name={name} />,
  hooks: () => <HooksPage />,
  'hooks/:name': (name) => <HookPage name={name} />,
  events: () => <EventsPage />,
  storage: () => <StoragePage />,
  metrics: () => <MetricsPage />,
  settings: () => <SettingsPage />,
  'new/routine': () => <NewRoutinePage />,
  'new/task': () => <NewTaskPage />,
  'new/agent': () => <NewAgentPage />,
};

export function CurrentPage(): ReactNode {
  const pathname = usePathname();
  for (const [pattern, page] of Object.entries(PAGES)) {
    const values = matchPath(`/c/:collection/${pattern}`, pathname);
    if (values) return <Fragment key={pathname}>{page(...values.slice(1))}</Fragment>;
  }
  return (
    <Empty icon="search" title="There is no such page">
      Check the address, or pick a page from the menu.
    </Empty>
  );
}
