let count = 0;

/**
 * Evaluates `body` with the names of `scope` in reach. Code that is generated for one set of
 * properties reads them several times as fast as code that serves all. `body` never holds text of
 * the user's: that goes in through `scope`. Returns nothing where the runtime forbids this.
 */
export function generate<Result>(scope: Record<string, unknown>, body: string): Result | undefined {
  try {
    // V8 would share what it learns about types between functions of the same text.
    const source = `'use strict'; /* ${count++} */ ${body}`;
    // eslint-disable-next-line @typescript-eslint/no-implied-eval
    const make = new Function(...Object.keys(scope), source) as (...values: unknown[]) => Result;
    return make(...Object.values(scope));
  } catch (error) {
    if ((error as Error).name === 'EvalError') return undefined;
    throw error;
  }
}

/** What a copy of `make`, which refers to nothing outside itself, returns. */
export function fromCopyOf<Result>(make: () => Result): Result {
  try {
    return generate<Result>({}, `return (${make.toString()})();`) ?? make();
  } catch {
    // A bundler or a coverage tool has put references into it.
    return make();
  }
}
