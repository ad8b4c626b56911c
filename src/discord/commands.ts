export type Command = { name: 'link'; code: string } | { name: 'unlink' };

/**
 * Until an account is linked, nothing that it writes is meant for an agent, so the prefix and even
 * the word may be left out. After that, "link these" must reach the agent.
 */
export function commandIn(content: string, isLinked: boolean): Command | undefined {
  const text = content.trim();
  if (/^[!/]unlink$/i.test(text)) return { name: 'unlink' };
  const prefixed = /^[!/]link\s+(\S+)$/i.exec(text);
  const bare = isLinked ? null : /^(?:link\s+)?([a-z0-9]{6})$/i.exec(text);
  const code = (prefixed ?? bare)?.[1];
  return code === undefined ? undefined : { name: 'link', code };
}
