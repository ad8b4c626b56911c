name: github
provider: github
secret: ${GITHUB_WEBHOOK_SECRET}
