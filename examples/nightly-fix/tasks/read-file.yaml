name: read-file
description: Reads a file from GitHub, so that an agent can do so without seeing the token.
workflow:
  init_params: { owner: '', repo: '', path: '' }
  steps: [fetch]
  step_configs:
    fetch:
      activity: http
      url: https://api.github.com/repos/{{ init_params.owner }}/{{ init_params.repo }}/contents/{{ init_params.path }}
      headers:
        Authorization: token {{ secrets.GITHUB_TOKEN }}
        Accept: application/vnd.github.raw
