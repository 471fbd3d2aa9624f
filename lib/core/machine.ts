/** The defaults that follow from the machine or container. */
import { accessSync, constants, statfsSync } from 'node:fs';
import { tmpdir, totalmem } from 'node:os';
import { GB, MB } from './sizes';

/** The container's memory limit, or the machine's memory where there is none. */
export function memoryCeiling(): number {
  // Without a limit this is undefined, 0 or about 2^64, and totalmem() knows of no container.
  return Math.min(process.constrainedMemory() || Infinity, totalmem());
}

/** A quarter of the memory that there is, and no more than half of what is still unused. */
export function defaultBudget(): number {
  const ceiling = memoryCeiling();
  const unused = ceiling - process.memoryUsage.rss();
  return Math.floor(Math.max(4 * MB, Math.min(ceiling / 4, unused / 2, 2 * GB)));
}

const TMPFS = 0x01021994;
const RAMFS = 0x858458f6;

function isWritableDisk(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return ![TMPFS, RAMFS].includes(statfsSync(folder).type);
  } catch {
    return false;
  }
}

/** A folder on a disk if there is one: what is spilled to tmpfs still counts as memory. */
export function defaultTempDir(): string {
  return [tmpdir(), '/var/tmp', '.'].find(isWritableDisk) ?? tmpdir();
}
