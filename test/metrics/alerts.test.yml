# promtool test rules test/metrics/alerts.test.yml
rule_files: [../../docs/alerts.yml]
evaluation_interval: 5m
tests:
  - name: a healthy installation raises nothing
    interval: 1m
    input_series:
      - { series: 'up{job="rondo",instance="a"}', values: 1x60 }
      - { series: 'up{job="rondo",instance="b"}', values: 0x60 }
      - { series: rondo_temporal_up, values: 1x60 }
      - { series: rondo_failing_routines, values: 0x60 }
      - { series: 'rondo_fires_total{outcome="missed"}', values: 7x60 }
      - { series: 'rondo_queue_depth{queue="held_runs"}', values: 5x60 }
      - { series: 'rondo_http_errors_total{endpoint="e"}', values: 0+1x60 }
      - { series: 'rondo_http_request_duration_seconds_count{endpoint="e"}', values: 0+200x60 }
      - { series: 'rondo_tool_errors_total{tool="t"}', values: 0+1x60 }
      - { series: 'rondo_tool_calls_total{tool="t"}', values: 0+25x60 }
    promql_expr_test:
      - { expr: ALERTS, eval_time: 30m, exp_samples: [] }

  - name: each fault raises its alert
    interval: 1m
    input_series:
      - { series: 'up{job="rondo"}', values: 0x60 }
      - { series: rondo_temporal_up, values: 0x60 }
      - { series: rondo_failing_routines, values: 1x60 }
      - { series: 'rondo_fires_total{outcome="missed",instance="a"}', values: 0x24 1x35 }
      - { series: 'rondo_fires_total{outcome="missed",instance="b"}', values: 0x24 1x35 }
      - { series: 'rondo_callback_attempts_total{outcome="failed"}', values: 0x24 1x35 }
      - { series: 'rondo_fire_lateness_seconds_bucket{le="10"}', values: 0x60 }
      - { series: 'rondo_fire_lateness_seconds_bucket{le="30"}', values: 0+1x60 }
      - { series: 'rondo_fire_lateness_seconds_bucket{le="+Inf"}', values: 0+1x60 }
      - { series: 'rondo_queue_depth{queue="outbox"}', values: 5x60 }
      - { series: 'rondo_http_errors_total{endpoint="e"}', values: 0+1x60 }
      - { series: 'rondo_http_request_duration_seconds_count{endpoint="e"}', values: 0+50x60 }
      - { series: 'rondo_http_request_duration_seconds_bucket{le="1"}', values: 0x60 }
      - { series: 'rondo_http_request_duration_seconds_bucket{le="5"}', values: 0+50x60 }
      - { series: 'rondo_http_request_duration_seconds_bucket{le="+Inf"}', values: 0+50x60 }
      - { series: 'rondo_tool_errors_total{tool="t"}', values: 0+1x60 }
      - { series: 'rondo_tool_calls_total{tool="t"}', values: 0+10x60 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - { labels: '{alertname="RondoFiresMissed"}', value: 1 }
          - { labels: '{alertname="RondoFiresLate"}', value: 1 }
          - { labels: '{alertname="RondoRoutinesFailing"}', value: 1 }
          - { labels: '{alertname="RondoCallbacksFailed"}', value: 1 }
          - { labels: '{alertname="RondoDown"}', value: 1 }
          - { labels: '{alertname="RondoTemporalDown"}', value: 1 }
          - { labels: '{alertname="RondoQueueStuck"}', value: 1 }
          - { labels: '{alertname="RondoErrorBudgetBurn"}', value: 1 }
          - { labels: '{alertname="RondoLatencyRegression"}', value: 1 }
          - { labels: '{alertname="RondoToolFailureRate"}', value: 1 }

  - name: a query that touches three times as much as a week ago is a runaway
    interval: 1h
    input_series:
      - { series: 'rondo_tool_calls_total{tool="steady"}', values: 0+1x220 }
      - { series: 'rondo_knowledge_touched_nodes_total{tool="steady"}', values: 0+10x220 }
      - { series: 'rondo_http_request_duration_seconds_count{endpoint="e"}', values: 0+1x220 }
      - series: 'rondo_knowledge_touched_nodes_total{endpoint="e"}'
        values: 0+10x100 1030+30x120
    promql_expr_test:
      - expr: count by (endpoint, tool) (ALERTS{alertname="RondoRunawayQuery",alertstate="firing"})
        eval_time: 200h
        exp_samples: [{ labels: '{endpoint="e"}', value: 1 }]
