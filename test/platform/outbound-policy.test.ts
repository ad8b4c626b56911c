import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createOutboundPolicy } from '../../src/platform/outbound-policy.js';

// These tests classify addresses; they connect to nothing.
describe('the outbound policy', () => {
  const byDefault = createOutboundPolicy([]);

  it.each(
    `0.0.0.0 10.1.2.3 100.64.0.1 127.0.0.1 169.254.1.1 172.16.0.1 192.168.1.1 198.18.0.1 224.0.0.1
     255.255.255.255 :: ::1 ::7f00:1 fe80::1%eth0 fd00::1 ff02::1 2002:7f00:1:: 2001::1`.split(
      /\s+/,
    ),
  )('refuses %s', (address) => {
    expect(byDefault('some.test', address)).toBe(false);
  });

  it.each(['8.8.8.8', '172.32.0.1', '2606:4700::1111'])('permits %s', (address) => {
    expect(byDefault('some.test', address)).toBe(true);
  });

  it('judges an IPv4 address the same when IPv6 wraps it', () => {
    const wrapped = fc.property(
      fc.ipV4(),
      fc.constantFrom('::ffff:', '64:ff9b::'),
      (ip, prefix) => {
        expect(byDefault('some.test', prefix + ip)).toBe(byDefault('some.test', ip));
      },
    );
    fc.assert(wrapped, { seed: 1, numRuns: 500 });
  });

  it('permits what the operator lists, and no more', () => {
    const permits = createOutboundPolicy([' 10.1.0.0/16', '[::1]', 'Git.Corp', '*.svc.test', '']);
    expect(permits('a.test', '10.1.200.3')).toBe(true);
    expect(permits('a.test', '10.2.0.1')).toBe(false);
    expect(permits('::1', '::1')).toBe(true);
    expect(permits('git.corp.', '192.168.0.9')).toBe(true);
    expect(permits('notgit.corp', '192.168.0.9')).toBe(false);
    expect(permits('api.svc.test', '192.168.0.9')).toBe(true);
    expect(permits('apisvc.test', '192.168.0.9')).toBe(false);
  });

  it.each(['http://git.corp', 'git.corp:8080', '10.0.0.0/33', '10.0.0.0/', '10.0.0', '*', 'a b'])(
    'names the bad entry %s',
    (entry) => {
      expect(() => createOutboundPolicy([entry])).toThrow(
        `RONDO_OUTBOUND_ALLOW has the entry "${entry}"`,
      );
    },
  );
});
