name: on-release
task: announce-release
trigger:
  type: webhook
  hook: github
  event_types: [release.published]
  filter:
    release.prerelease: false
guardrails:
  timeout_secs: 120
  rate_limit: { max_runs: 60, window_secs: 3600 }
