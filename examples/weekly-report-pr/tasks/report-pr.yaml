name: report-pr
description: Fetches a report and recommends a pull request that files it in a repository.
workflow:
  init_params:
    report_url: https://example.com/report.md
    repository_owner: acme
    repository_name: handbook
    day: undated
  steps: [fetch, recommend]
  step_configs:
    fetch:
      activity: http
      url_path: init_params.report_url
    recommend:
      activity: set_outputs
      outputs:
        pr_title: 'Add the report of {{ init_params.day }}'
        pr_body: 'Fetched from {{ init_params.report_url }}.'
        repository_owner: '{{ init_params.repository_owner }}'
        repository_name: '{{ init_params.repository_name }}'
        suggested_branch: 'reports/{{ init_params.day }}'
        pr_files:
          - path: 'reports/{{ init_params.day }}.md'
            content: '{{ fetch.outputs.body }}'
