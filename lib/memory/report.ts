import { addon } from '../core/addon';
import { boolean, checkOptions } from '../core/arguments';
import type { MemoryReportRow } from '../core/boundary/memory';
import { formatSize } from '../core/sizes';
import { formatTable } from '../core/table';

export type { MemoryReportRow };

/**
 * The statistics of every key in the process, spillway's own included, in order of name. With
 * `byThread`, a row for each key and each thread that has charged it.
 *
 * @example
 * memoryReport().find(({ name }) => name === 'app/cache')?.peakBytes;
 */
export function memoryReport(options?: { byThread?: boolean }): MemoryReportRow[] {
  const { byThread = false } = checkOptions(options, { byThread: boolean });
  return addon.memoryReport(byThread).map(({ name, ...stats }) => ({ name, ...stats }));
}

/**
 * The same report as a table to print.
 *
 * @example
 * console.log(memoryTable());
 */
export function memoryTable(options?: { byThread?: boolean }): string {
  const rows = memoryReport(options).map((row) => [
    row.threadId === undefined ? row.name : `${row.name} (thread ${row.threadId})`,
    formatSize(row.currentBytes),
    formatSize(row.peakBytes),
    row.limit === undefined ? '' : formatSize(row.limit),
    formatSize(row.overheadBytes),
    ...[row.allocations, row.frees, row.leaks].map(String),
  ]);
  const header = ['key', 'current', 'peak', 'limit', 'overhead', 'allocations', 'frees', 'leaks'];
  return formatTable(header, rows, (column) => column > 0);
}
