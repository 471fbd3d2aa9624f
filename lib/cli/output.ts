/** Where the text of a query's result goes. */
import { addon } from '../core/addon';
import type { Plan } from '../core/boundary/sort';
import { GB } from '../core/sizes';
import { isGzipName } from '../formats/format';
import { Job } from '../sort/job';

export interface Output {
  /** Resolves when there is room for more. */
  write(text: string): Promise<void>;
  commit(): Promise<void>;
  discard(): Promise<void>;
}

export function standardOutput(): Output {
  // A failure reaches the callback of the write.
  if (process.stdout.listenerCount('error') === 0) process.stdout.on('error', () => {});
  const nothing = (): Promise<void> => Promise.resolve();
  return {
    write: (text) =>
      new Promise((resolve, reject) =>
        process.stdout.write(text, (error) => (error ? reject(error) : resolve())),
      ),
    commit: nothing,
    discard: nothing,
  };
}

/** Lines whose keys are all empty, so that a merge of one input passes them on as they come. */
const AS_THEY_COME: Plan = {
  dialect: { format: 'lines', lineEnd: '\n' },
  keys: [
    {
      type: 'gnu',
      gnu: {
        start: { field: 0, characters: 2 ** 32, skipsBlanks: false },
        order: 'text',
        foldsCase: false,
      },
    },
  ],
  paths: [],
  preamble: new Uint8Array(),
  firstInput: 0,
  carry: 'records',
};

/** Goes through the sorter's output, so the file appears whole or not at all, and may be gzipped. */
export function fileOutput(name: string): Output {
  let onRoom: (() => void) | undefined;
  const job = new Job({
    operation: 'merge',
    inputs: [{ name, stream: true }],
    output: { name },
    // It takes what the longest line needs, which the query's budget has bounded already.
    options: { memory: 4 * GB, gzip: isGzipName(name) },
    planner: () => Promise.resolve(AS_THEY_COME),
    onPipe: () => onRoom?.(),
  });
  let failed = false;
  const ended = job.report.then(
    () => {},
    () => {
      failed = true;
      onRoom?.();
    },
  );
  return {
    async write(text) {
      for (
        let rest = Buffer.from(text);
        !failed && (rest = rest.subarray(addon.writeJob(job.handle, rest))).length > 0;
      ) {
        await new Promise<void>((resolve) => (onRoom = resolve));
      }
      if (failed) await job.report;
    },
    async commit() {
      addon.endJobInput(job.handle);
      await job.report;
    },
    discard() {
      job.stop(undefined);
      return ended;
    },
  };
}
