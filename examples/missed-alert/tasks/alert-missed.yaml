name: alert-missed
description: Tells a Slack channel that a routine did not run when it was due.
workflow:
  steps: [post]
  step_configs:
    post:
      activity: http
      url: '{{ secrets.SLACK_WEBHOOK_URL }}'
      json:
        text: >-
          {{ trigger.task_name }}/{{ trigger.routine_name }} has missed
          {{ trigger.count }} due time(s) since {{ trigger.due_at }}.
      retry:
        max_attempts: 8
