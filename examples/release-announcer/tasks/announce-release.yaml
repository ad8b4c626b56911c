name: announce-release
description: Posts a GitHub release to a Slack channel, at most once.
workflow:
  steps: [claim, post]
  step_configs:
    claim:
      activity: script
      code: |
        const { repository, release } = $.trigger;
        const name = `${repository.full_name} ${release.tag_name}`;
        // Of several runs for one release, only one sets the marker.
        const marker = storage.setIfAbsent(name, release.html_url, { remember_until: 'forever' });
        if (!marker.ok) endRun({ already_announced: name });
        // In Slack's markup, a tag named <!channel> would ping everyone.
        const text = `${name} is out: ${release.html_url}`;
        return { text: text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;') };
    post:
      activity: http
      url: '{{ secrets.SLACK_WEBHOOK_URL }}'
      json:
        text: '{{ claim.outputs.output.text }}'
      # A request that timed out may have arrived, so a person decides whether to replay it.
      retry:
        max_attempts: 1
