/** What native/bind/memory.cc reads and makes. */
import type { Handle } from './handle';

/** What a key, together with the keys under it, holds and has held. */
export interface MemoryStats {
  currentBytes: number;
  /** The high and low marks since they were last reset. */
  peakBytes: number;
  lowBytes: number;
  /** The same three for the number of allocations. */
  currentCount: number;
  peakCount: number;
  lowCount: number;
  /** Running totals. A resize changes the bytes and not the counts. */
  allocations: number;
  frees: number;
  allocatedBytes: number;
  freedBytes: number;
  /** What blocks take now beyond their size: the rest of their pages, and their bookkeeping. */
  overheadBytes: number;
  /** Blocks that the garbage collector had to free. */
  leaks: number;
  leakedBytes: number;
  /** Absent when the key has none. */
  limit?: number;
}

export interface MemoryReportRow extends MemoryStats {
  name: string;
  /** In a report by thread: 0 for the main one, else the worker's `threadId`. */
  threadId?: number;
}

/** Blocks from one place in the code that the garbage collector had to free. */
export interface MemoryLeak {
  key: string;
  stack: string;
  count: number;
  bytes: number;
}

export type PageType = 'normal' | 'transparent-huge' | 'huge' | 'file';

export interface BlockFacts {
  address: bigint;
  usableSize: number;
  pageType: PageType;
  mapping?: { address: bigint; byteLength: number };
}

export interface NativeBlock {
  handle: Handle<'block'>;
  buffer: ArrayBuffer;
}

export interface MemoryAddon {
  openKey(name: string, threadId: number): Handle<'key'>;
  setKeyLimit(key: Handle<'key'>, limit: number | undefined): void;
  resetKeyMarks(key: Handle<'key'>): void;
  keyStats(key: Handle<'key'>): MemoryStats;
  /** What the limits of the key and of those above it still allow. */
  keyAvailable(key: Handle<'key'>): number;
  memoryReport(byThread: boolean): MemoryReportRow[];
  memoryLeaks(): MemoryLeak[];

  allocateBlock(
    key: Handle<'key'>,
    bytes: number,
    alignment: number,
    pages: 'any' | 'normal' | 'huge' | 'prefer-huge',
    origin: string,
  ): NativeBlock;
  mapBlock(
    key: Handle<'key'>,
    path: string,
    offset: number,
    bytes: number,
    shared: boolean,
    origin: string,
  ): NativeBlock;
  /** Frees the block that it is given, unless it throws. */
  resizeBlock(block: Handle<'block'>, bytes: number): NativeBlock;
  freeBlock(block: Handle<'block'>): void;
  describeBlock(block: Handle<'block'>): BlockFacts;
  detachBuffer(buffer: ArrayBuffer): void;
}
