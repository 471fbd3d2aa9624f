import { formatSize } from '../core/sizes';
import type { SortProgress } from '../sort/options';

const WIDTH = 24;
/** A job that ends sooner shows nothing. */
const QUIET_MS = 250;
const ERASE_LINE = '\r\x1b[K';

/** One line on standard error, which has to be a terminal. */
export class ProgressBar {
  readonly #started = performance.now();
  #shown = false;

  /** With `sharesTerminal`, the bar makes way once output begins. */
  constructor(private readonly sharesTerminal: boolean) {}

  update(progress: SortProgress): void {
    if (this.sharesTerminal && progress.phase === 'writing') return this.clear();
    if (performance.now() - this.#started < QUIET_MS) return;
    const { phase, bytesRead, totalBytes, rowsRead, rowsWritten } = progress;
    const [done, total] = phase === 'reading' ? [bytesRead, totalBytes] : [rowsWritten, rowsRead];
    const fraction = total ? Math.min(1, done / total) : undefined;
    const bar =
      fraction === undefined
        ? ''
        : `[${'#'.repeat(Math.round(fraction * WIDTH)).padEnd(WIDTH, '-')}] ${Math.floor(fraction * 100)}% `;
    const amount = phase === 'reading' ? formatSize(bytesRead) : `${rowsWritten} rows`;
    const line = `${phase} ${bar}${amount}`.slice(0, (process.stderr.columns || 80) - 1);
    // The cursor goes back to the margin, so that output writes over the bar and not after it.
    process.stderr.write(`${ERASE_LINE}${line}\r`);
    this.#shown = true;
  }

  clear(): void {
    if (this.#shown) process.stderr.write(ERASE_LINE);
    this.#shown = false;
  }
}
