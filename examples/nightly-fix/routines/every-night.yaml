name: every-night
task: nightly-fix
cadence: { type: cron, expression: 0 2 * * * }
init_params_overrides:
  message: Review the failures up to {{date}}.
  # Your repository.
  variables: { OWNER: acme, REPO: shop }
guardrails:
  max_tokens: 200000
  max_tool_calls: 20
  timeout_secs: 900
