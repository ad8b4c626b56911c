# Prometheus alert rules for Rondo, scraped as the job "rondo". See metrics.md.
# Every API process shows the whole installation, so each rule folds the instances into one.
groups:
  - name: rondo-routines
    rules:
      - alert: RondoFiresMissed
        expr: max(increase(rondo_fires_total{outcome="missed"}[15m])) > 0
        labels: { severity: critical }
        annotations:
          summary: Due times have passed without a fire
          description: The routine.missed events name the routines. A backfill runs what they missed.

      - alert: RondoFiresLate
        expr: |
          histogram_quantile(0.95,
            max by (source, le) (rate(rondo_fire_lateness_seconds_bucket[15m]))) > 10
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: One {{ $labels.source }} fire in twenty is more than 10 s late

      - alert: RondoRoutinesFailing
        expr: max(rondo_failing_routines) > 0
        labels: { severity: warning }
        annotations:
          summary: 'Routines that keep failing: {{ $value }}'

      - alert: RondoCallbacksFailed
        expr: max(increase(rondo_callback_attempts_total{outcome="failed"}[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: A callback has used up its attempts

  - name: rondo-service
    rules:
      - alert: RondoDown
        expr: absent(up{job="rondo"} == 1)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No API process answers, or Postgres is down

      - alert: RondoTemporalDown
        expr: max(rondo_temporal_up) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: Temporal does not answer

      # Held runs and callbacks that await a retry are meant to wait.
      - alert: RondoQueueStuck
        expr: max by (queue) (rondo_queue_depth{queue!~"held_runs|callbacks"}) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: The queue {{ $labels.queue }} has not been empty for 15 minutes

      - alert: RondoErrorBudgetBurn
        expr: |
          max by (endpoint) (rate(rondo_http_errors_total[15m]))
            / max by (endpoint) (rate(rondo_http_request_duration_seconds_count[15m])) > 0.01
        labels: { severity: critical }
        annotations:
          summary: '{{ $value | humanizePercentage }} of {{ $labels.endpoint }} fail'

      # Set your own objective, and copy the rule for an endpoint that needs another.
      # run-sync is left out, as it lasts as long as its run.
      - alert: RondoLatencyRegression
        expr: |
          histogram_quantile(0.95, max by (endpoint, le) (
            rate(rondo_http_request_duration_seconds_bucket{endpoint!~".*/run-sync/.*"}[15m]))) > 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: The 95th percentile of {{ $labels.endpoint }} is {{ $value | humanizeDuration }}

      - alert: RondoToolFailureRate
        expr: |
          sum(max by (tool) (increase(rondo_tool_errors_total[1h])))
            / sum(max by (tool) (increase(rondo_tool_calls_total[1h]))) > 0.05
        labels: { severity: warning }
        annotations:
          summary: '{{ $value | humanizePercentage }} of tool calls failed in the last hour'

  - name: rondo-knowledge
    rules:
      - record: rondo:touched_nodes_per_call:rate1d
        expr: |
          max by (endpoint, tool) (rate(rondo_knowledge_touched_nodes_total[1d]))
            / max by (endpoint, tool) (
              rate(rondo_http_request_duration_seconds_count[1d]) or rate(rondo_tool_calls_total[1d]))

      - alert: RondoRunawayQuery
        expr: |
          rondo:touched_nodes_per_call:rate1d
            > 2 * (rondo:touched_nodes_per_call:rate1d offset 1w > 0)
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: >-
            A call to {{ $labels.endpoint }}{{ $labels.tool }} touches over twice the objects
            that it did a week ago
