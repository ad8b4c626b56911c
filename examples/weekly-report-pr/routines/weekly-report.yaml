name: weekly-report
task: report-pr
description: Every Monday morning, asks a reviewer to file the report.
cadence:
  type: cron
  expression: 0 9 * * mon
init_params_overrides:
  day: '{{date}}'
