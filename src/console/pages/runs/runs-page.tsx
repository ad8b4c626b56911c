import type { ReactNode } from 'react';
import { useTasks } from '../../api/tasks.js';
import { setFilter, useSearch } from '../../lib/router.js';
import { FilterSelect } from '../../ui/fields.js';
import { Page } from '../../ui/page.js';
import { CollectionRuns } from './runs-table.js';

export function RunsPage(): ReactNode {
  const { task = '' } = useSearch();
  const tasks = useTasks().data?.map(({ name }) => name) ?? [];
  return (
    <Page title="Runs" summary="Every run in this collection, newest first.">
      <CollectionRuns
        task={task}
        filters={
          <FilterSelect
            label="Task"
            all="All tasks"
            options={tasks}
            value={task}
            onChange={(name) => setFilter({ task: name })}
          />
        }
      />
    </Page>
  );
}
