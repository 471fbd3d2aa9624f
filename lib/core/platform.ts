import { familySync, MUSL } from 'detect-libc';

/** The folder of prebuilds/ that suits this process, such as `linux-x64` or `linux-x64-musl`. */
export function platformName(): string {
  const libc = process.platform === 'linux' && familySync() === MUSL ? '-musl' : '';
  return `${process.platform}-${process.arch}${libc}`;
}
