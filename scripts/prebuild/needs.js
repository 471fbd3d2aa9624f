// What a Linux binary asks of the system that loads it.
const { execFileSync } = require('node:child_process');

/** What RHEL 9 and Amazon Linux 2023 have: glibc 2.34 and the libraries of GCC 11. */
const NEWEST = { GLIBC: '2.34', GLIBCXX: '3.4.29', CXXABI: '1.3.13', GCC: '7.0.0' };
const GLIBC_LIBRARY = /^(lib(c|m|dl|pthread|gcc_s|stdc\+\+)\.so\.\d|ld-linux-.*)$/;
const MUSL_LIBRARY = /^libc(\.musl-.*)?\.so/;

function isTooNew(version) {
  const [, library, number] = /^(.*?)_([^_]*)$/.exec(version) ?? [];
  return !NEWEST[library] || number.localeCompare(NEWEST[library], 'en', { numeric: true }) > 0;
}

/** The libraries and symbols in a listing of readelf's that the oldest systems would not supply. */
function unmetInListing(listing, musl) {
  const all = (pattern) => [...listing.matchAll(pattern)].map((match) => match[1]);
  const libraries = all(/\(NEEDED\).*\[(.*)\]/g).filter(
    (name) => !(musl ? MUSL_LIBRARY : GLIBC_LIBRARY).test(name),
  );
  const symbols = all(/ GLOBAL +\w+ +(?:\[\w+\] +)?UND (\S+)/g);
  if (symbols.length === 0) throw new Error('readelf listed no symbols');
  const unmet = symbols.filter((symbol) => {
    const [name, version] = symbol.split('@');
    if (version) return musl || isTooNew(version);
    // Of the host, only Node-API is certain. musl gives its symbols no versions.
    return !musl && !/^(napi|node_api)_/.test(name);
  });
  // A version may stand for a feature of the loader, with no symbol.
  return [...libraries, ...unmet, ...all(/Name: (GLIBC_ABI\S+)/g)];
}

function unmetNeeds(binary, platform) {
  const listing = execFileSync('readelf', ['--wide', '--dynamic', '--dyn-syms', '-V', binary], {
    encoding: 'utf8',
    env: { ...process.env, LC_ALL: 'C' },
    maxBuffer: 2 ** 26,
  });
  return unmetInListing(listing, platform.endsWith('-musl'));
}

module.exports = { unmetInListing, unmetNeeds };
