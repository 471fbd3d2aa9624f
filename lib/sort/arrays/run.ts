/** Carries out a request, at once or as a job that leaves the event loop free. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { addon } from '../../core/addon';
import type { ArrayJobEvent } from '../../core/boundary/arrays';
import { abortError, fromNative } from '../../core/errors';
import { blockHandleOf } from '../../memory/block';
import { lengthOf, type TypedArray } from './kinds';
import { type Request, toNative } from './request';

/** Fewer elements than this are sorted in less time than a job takes to start and end. */
const WORTH_A_JOB = 8192;
const TURN_MS = 1;

export function run<Output extends TypedArray | undefined>(request: Request<Output>): Output {
  addon.sortArrays(...toNative(request));
  return request.output;
}

export async function runAsync<Output extends TypedArray | undefined>(
  request: Request<Output>,
): Promise<Output> {
  const { columns, options } = request;
  const { signal } = options;
  const length = lengthOf(columns[0].array);
  if (signal?.aborted) throw abortError(signal);
  if (length * columns.length < WORTH_A_JOB) return run(request);

  const blocks = columns.map(({ array }) => blockHandleOf(array.buffer));
  const checkMemory = (): void =>
    columns.forEach(({ name, array }, index) => {
      if (lengthOf(array) < length || blockHandleOf(array.buffer) !== blocks[index]) {
        throw new TypeError(
          `The memory of ${name} was freed, resized or detached during the sort.`,
        );
      }
    });
  const checkAll = (): void => {
    if (signal?.aborted) throw abortError(signal);
    checkMemory();
  };

  let onStage: (event: ArrayJobEvent) => void;
  let onEnd: (event: ArrayJobEvent) => void;
  const sorted = new Promise<ArrayJobEvent>((resolve) => (onStage = resolve));
  const ended = new Promise<ArrayJobEvent>((resolve) => (onEnd = resolve));
  const listener = (...event: ArrayJobEvent): void => {
    onStage(event);
    if (event[0] !== 'sorted') onEnd(event);
  };
  const job = addon.startArrayJob(listener, blocks, ...toNative(request));
  const cancel = (): void => addon.cancelArrayJob(job);

  async function copy(back: boolean, check: () => void): Promise<void> {
    // The first step waits too, so that many calls in one turn do not add up.
    let deadline = 0;
    for (const [index, { array, kind }] of columns.entries()) {
      for (let offset: number | undefined = 0; offset !== undefined;) {
        if (performance.now() > deadline) {
          await nextTurn();
          check();
          deadline = performance.now() + TURN_MS;
        }
        offset = addon.copyArrayStep(job, index, kind.view(array), offset, back);
      }
    }
  }

  try {
    signal?.addEventListener('abort', cancel);
    await copy(false, checkAll);
    addon.advanceArrayJob(job);
    const [name, failure] = await sorted;
    checkAll();
    if (name === 'failed') throw fromNative(failure);
    // An array that is half copied back has lost values, so an abort now comes too late.
    signal?.removeEventListener('abort', cancel);
    if (request.operation === 'sort') await copy(true, checkMemory);
    return request.output;
  } finally {
    cancel();
    addon.advanceArrayJob(job);
    addon.advanceArrayJob(job);
    signal?.removeEventListener('abort', cancel);
    await ended;
  }
}
