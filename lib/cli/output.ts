/** Where the text of a query's result goes. */
import { addon } from '../core/addon';
import { fromNative } from '../core/errors';
import { isGzipName } from '../formats/format';
import { keyOption } from '../memory/key';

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

/** The file appears whole or not at all, and is gzipped if its name says so. */
export function fileOutput(path: string): Output {
  let wake: (() => void) | undefined;
  let ending: { failure?: unknown } | undefined;
  const key = keyOption('spillway/sql', 'key').handle;
  const file = addon.startWrite({ path, gzip: isGzipName(path), key }, (name, value) => {
    if (name !== 'drain') ending = { failure: fromNative(value) };
    wake?.();
  });
  const nextEvent = (): Promise<void> => new Promise((resolve) => (wake = resolve));
  const end = async (commits: boolean): Promise<void> => {
    addon.endWrite(file, commits);
    while (!ending) await nextEvent();
    if (commits && ending.failure) throw ending.failure as Error;
  };
  return {
    async write(text) {
      let rest = Buffer.from(text);
      while (!ending && (rest = rest.subarray(addon.offerWrite(file, rest))).length > 0)
        await nextEvent();
      if (ending) throw ending.failure;
    },
    commit: () => end(true),
    discard: () => end(false),
  };
}
