import { addon } from '../../core/addon';
import type { Handle } from '../../core/boundary/handle';
import type { RowsAddon, RowStep, SpillCounts } from '../../core/boundary/rows';
import { abortError, fromNative } from '../../core/errors';
import { KB } from '../../core/sizes';
import type { Work } from './engine';
import { Pacer } from './pacer';

/** With no more than this in the store, a step takes less time than handing it to a thread. */
const FEW_BYTES = 32 * KB;

/** The native side of a sort of rows. It carries out one piece of work at a time, until it stops. */
export class RowStore {
  /** Why it has stopped. Boxed, since a callback may throw null. */
  stopped: { reason: unknown } | undefined;
  /** The work that is under way in the background. It never rejects. */
  pending: Promise<void> | undefined;
  /** Told once, when it stops. */
  onStop: (() => void) | undefined;

  readonly #handle: Handle<'rows'>;
  readonly #signal: AbortSignal | undefined;
  readonly #abort = (): void => void this.stop(this.#signal && abortError(this.#signal));
  #bytesHeld = 0;
  /** Whether buffers were kept from a sort that was not small. */
  #keepsMuch = false;
  #closed: Promise<void> | undefined;

  constructor(job: Parameters<RowsAddon['openRows']>[0], signal?: AbortSignal) {
    this.#handle = addon.openRows(job);
    this.#signal = signal;
    if (signal?.aborted) this.#abort();
    else signal?.addEventListener('abort', this.#abort);
  }

  check(): void {
    if (this.stopped) throw this.stopped.reason;
  }

  /** Blocks. If the work fails, the store stops. */
  run(work: Work): void {
    try {
      for (let turn = work.next(0); !turn.done;) {
        this.check();
        turn = work.next(
          turn.value ? addon.takeRowStep(this.#handle, this.#counted(turn.value)) : 0,
        );
      }
    } catch (thrown) {
      void this.stop(thrown);
      throw thrown;
    }
  }

  /** Starts work in the background. If it fails, the store stops. */
  start(work: Work): void {
    this.check();
    // The work begins a moment later, so that it is `pending` before any callback can stop it.
    this.pending = Promise.resolve(work)
      .then((begun) => this.#carryOut(begun))
      .catch((thrown) => void this.stop(thrown))
      .finally(() => (this.pending = undefined));
  }

  /** Waits for the work in the background, and throws if the store has stopped. */
  async idle(): Promise<void> {
    while (this.pending) await this.pending;
    this.check();
  }

  /** Forgets the rows and keeps the buffers. */
  clear(): void {
    addon.takeRowStep(this.#handle, { name: 'clear' });
    this.#keepsMuch ||= this.#bytesHeld > FEW_BYTES;
    this.#bytesHeld = 0;
  }

  /** While no work is under way. */
  counts(): SpillCounts {
    return addon.rowsReport(this.#handle);
  }

  peakMemory(): number {
    return addon.rowsPeakMemory(this.#handle);
  }

  /** Cancels the work. Resolves once all memory and the spill file have been given back. */
  stop(reason: unknown): Promise<void> {
    if (this.#closed) return this.#closed;
    this.stopped = { reason };
    this.#signal?.removeEventListener('abort', this.#abort);
    addon.cancelRows(this.#handle);
    this.#closed = this.#close();
    this.onStop?.();
    return this.#closed;
  }

  async #close(): Promise<void> {
    await this.pending;
    const step: RowStep = { name: 'close' };
    // If there is no thread to be had, the memory still has to go.
    await this.#take(step).catch(() => addon.takeRowStep(this.#handle, step));
  }

  async #carryOut(work: Work): Promise<void> {
    const pacer = new Pacer();
    for (let result = 0; !this.stopped;) {
      const { done, value } = work.next(result);
      if (done) return;
      if (value) result = await this.#take(this.#counted(value));
      else if (pacer.due()) await pacer.pause();
    }
  }

  #counted(step: RowStep): RowStep {
    if (step.name === 'add') this.#bytesHeld += step.size;
    return step;
  }

  #take(step: RowStep): Promise<number> {
    return new Promise((resolve, reject) => {
      const quick = this.#bytesHeld <= FEW_BYTES && !(step.name === 'close' && this.#keepsMuch);
      if (quick) return resolve(addon.takeRowStep(this.#handle, step));
      addon.startRowStep(this.#handle, step, (name, value) =>
        name === 'done' ? resolve(value) : reject(fromNative(value)),
      );
    });
  }
}
