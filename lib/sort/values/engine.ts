/** What puts serialized rows in order. It is written once for callers that can wait and that cannot. */
import type { RowStep, SpillCounts } from '../../core/boundary/rows';
import { KB } from '../../core/sizes';
import type { ChunkWriter } from './chunk-writer';

/** Yields a step for the native store, and gets its result; or nothing, where it could pause. */
export type Work<Result = void> = Generator<RowStep | undefined, Result, number>;

export interface Engine {
  /** How much it likes to be given at a time. */
  readonly chunkBytes: number;
  add(chunk: ChunkWriter): Work;
  finish(): Work;
  /** Fills an empty chunk with the rows after the first `position` bytes. None means the end. */
  read(position: number, into: ChunkWriter): Work;
  /** Completes what the store has counted. */
  report(stored: SpillCounts): SpillCounts;
}

export const CHUNK_BYTES = 250 * KB;

export function* addChunk(chunk: ChunkWriter): Work {
  if (chunk.size > 0) yield { name: 'add', chunk: chunk.bytes, size: chunk.size };
}

/** Leaves everything to the native sorter. */
export class KeyedEngine implements Engine {
  readonly chunkBytes = CHUNK_BYTES;
  #bytesAdded = 0;

  *add(chunk: ChunkWriter): Work {
    this.#bytesAdded += chunk.size;
    yield* addChunk(chunk);
  }

  *finish(): Work {
    yield { name: 'finish' };
  }

  *read(position: number, into: ChunkWriter): Work {
    for (let size = Math.min(this.#bytesAdded, CHUNK_BYTES); ;) {
      into.reserve(size);
      const needed = yield { name: 'read', chunk: into.bytes, size, position };
      if (needed <= size) return void (into.size = needed);
      size = needed;
    }
  }

  report(stored: SpillCounts): SpillCounts {
    return stored;
  }
}
