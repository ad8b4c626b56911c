name: on-missed
task: alert-missed
trigger:
  type: event
  event: routine.missed
guardrails:
  rate_limit: { max_runs: 20, window_secs: 3600 }
