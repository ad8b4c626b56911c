import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { invalid } from './errors.js';

type Address = ipaddr.IPv4 | ipaddr.IPv6;
type Range = [Address, number];

/** Whether a connection meant for `host` (a name or an IP literal) may go to `address`. */
export type OutboundPolicy = (host: string, address: string) => boolean;

const GLOBAL_UNICAST = ipaddr.parseCIDR('2000::/3');
const NAT64 = ipaddr.parseCIDR('64:ff9b::/96');
// A last label that is a number would make a URL parser read the name as an IPv4 address.
const HOST_PATTERN = /^(\*\.)?([a-z0-9_-]+\.)*(?!(\d+|0x[0-9a-f]*)$)[a-z0-9_-]+$/;

/** Public addresses pass; others pass when an entry covers the address or names the host. */
export function createOutboundPolicy(allow: string[]): OutboundPolicy {
  const entries = allow
    .map((entry) => entry.trim())
    .filter((entry) => entry !== '')
    .map(parseEntry);

  return (host, text) => {
    const address = destinationOf(text);
    if (isPublic(address)) return true;
    return entries.some((entry) =>
      typeof entry === 'string' ? matchesHost(entry, host) : inRange(address, entry),
    );
  };
}

function parseEntry(entry: string): string | Range {
  const [base = '', bits, ...rest] = entry.split('/');
  const literal = unbracket(base);
  if (isIP(literal) !== 0 && rest.length === 0) {
    const width = isIP(literal) === 4 ? 32 : 128;
    if (bits === undefined) return [ipaddr.parse(literal), width];
    if (/^\d+$/.test(bits) && Number(bits) <= width) return [ipaddr.parse(literal), Number(bits)];
  }
  if (HOST_PATTERN.test(canonicalHost(entry))) return canonicalHost(entry);
  throw invalid(
    'invalid_setting',
    `RONDO_OUTBOUND_ALLOW has the entry "${entry}", which is not a host name (db.internal, *.internal), an IP address or a CIDR (10.0.0.0/8); leave out any scheme, port or path.`,
  );
}

/** An IPv6 address that only wraps an IPv4 one is judged as the address that packets reach. */
function destinationOf(text: string): Address {
  const address = ipaddr.process(text);
  return inRange(address, NAT64) ? ipaddr.fromByteArray(address.toByteArray().slice(12)) : address;
}

function isPublic(address: Address): boolean {
  // `range()` calls all unassigned IPv6 space "unicast" too.
  const assigned = address.kind() === 'ipv4' || inRange(address, GLOBAL_UNICAST);
  return assigned && address.range() === 'unicast';
}

function inRange(address: Address, range: Range): boolean {
  return address.kind() === range[0].kind() && address.match(range);
}

function matchesHost(pattern: string, host: string): boolean {
  const name = canonicalHost(host);
  return pattern.startsWith('*.') ? name.endsWith(pattern.slice(1)) : name === pattern;
}

function canonicalHost(host: string): string {
  return host.toLowerCase().replace(/\.$/, '');
}

export function unbracket(host: string): string {
  return host.replace(/^\[(.*)\]$/, '$1');
}
