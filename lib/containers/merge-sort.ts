import { copyBytes, Storage } from './storage';

/** Up to here, the copies cost no native call. */
const MOST_SMALL_BYTES = 4096;

/** `read` gives what `before` compares. Records are `stride` bytes long. */
export interface Records<T> {
  count: number;
  stride: number;
  read: (view: DataView, at: number) => T;
  /** Whether the record at `at`, which reads as `a`, goes strictly before `b`. */
  before: (a: T, b: T, view: DataView, at: number) => boolean;
  /** Called before the result is stored. Throws if comparing has changed the container. */
  assertUnchanged: () => void;
}

function merge<T>(records: Records<T>, to: DataView, from: DataView, run: number): void {
  const { count, stride, read, before } = records;
  const total = count * stride;
  for (let out = 0; out < total;) {
    const middle = Math.min(out + run, total);
    const end = Math.min(middle + run, total);
    let [left, right] = [out, middle];
    if (right < end) {
      let [a, b] = [read(from, left), read(from, right)];
      for (;;) {
        const takesRight = before(b, a, from, right);
        copyBytes(to, out, from, takesRight ? right : left, stride);
        out += stride;
        if (takesRight ? (right += stride) === end : (left += stride) === middle) break;
        if (takesRight) b = read(from, right);
        else a = read(from, left);
      }
    }
    copyBytes(to, out, from, left < middle ? left : right, end - out);
    out = end;
  }
}

/**
 * A stable sort that stays off V8's heap. It works on two copies, charged to the same key, so
 * nothing changes if they are refused or a comparison throws.
 */
export function mergeSort<T>(storage: Storage, records: Records<T>): void {
  if (records.count < 2) return;
  const total = records.count * records.stride;
  const copy = (): Storage =>
    new Storage('sort', storage.key, total <= MOST_SMALL_BYTES ? new Uint8Array(total) : undefined);
  let [from, to] = [copy(), copy()];
  try {
    from.resize(total);
    to.resize(total);
    from.bytes.set(storage.bytes.subarray(0, total));
    for (let run = records.stride; run < total; run *= 2) {
      merge(records, to.view, from.view, run);
      [from, to] = [to, from];
    }
    records.assertUnchanged();
    storage.bytes.set(from.bytes);
  } finally {
    from.free();
    to.free();
  }
}
