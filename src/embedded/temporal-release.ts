export interface TemporalRelease {
  version: string;
  /** The platform as release archives name it, such as `linux_amd64`. */
  target: string;
  /** Of the executable itself, so that one sum covers every way of getting it. */
  sha256: string | undefined;
}

const SHA256: Record<string, string> = {
  darwin_amd64: 'd5776986d343fb789f49e4e7b6d3faca931c0877b71c6d4a7ac39dba467155cc',
  darwin_arm64: '33c298d41f6eefebf01a28a3511f444480e939e21d3518cb0c12a4abad467c4b',
  linux_amd64: '712217694cac9f786a72d4b6c876cd15f3dcf1bf31434d9fed6af25242a327a0',
  linux_arm64: '667e9403cb2faaf439ecaa7eb7190e0d08521de6c9118da7fd26ad594281271d',
};

const target = `${process.platform}_${process.arch === 'x64' ? 'amd64' : process.arch}`;

export const PINNED_RELEASE: TemporalRelease = { version: '1.9.1', target, sha256: SHA256[target] };
