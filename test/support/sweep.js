// Fails each call of one kind that a job makes, in turn.
const fs = require('node:fs');
const { errno } = require('node:os').constants;
const { addon, charged } = require('.');

/** How each call fails, and what the user is then told. */
const FAULTS = {
  open: ['EMFILE', 'ERR_IO', /^Cannot (read|write|create) .*\/.*: Too many open files/],
  read: ['EIO', 'ERR_IO', /^Cannot read .*\/.*: (Input\/output|I\/O) error/],
  write: [
    'ENOSPC',
    'ERR_DISK_FULL',
    /^Cannot write (\/.*: No space|a temporary .*: No space.* tempDir)/,
  ],
  rename: ['EACCES', 'ERR_IO', /^Cannot (write|replace) .*\/.*: Permission denied/],
  allocate: ['ENOMEM', 'ERR_OUT_OF_MEMORY', /^The system refused .* of memory/],
  thread: ['EAGAIN', 'ERR_OUT_OF_MEMORY', /^Cannot start a thread: .* Lower the threads option/],
};

const openFiles = () => fs.readdirSync('/proc/self/fd').length;

/**
 * `job.run()` does the work, `job.output()` tells what it has left, and `job.reset()` puts back the
 * old output. Each run has to fail clearly and leave all as it was, or else give `job.expected`.
 * A dear job fails only every so many calls, unless SWEEP_STRIDE says otherwise.
 */
async function sweep(call, { run, output, reset, expected }, usualStride = 1) {
  const stride = Number(process.env.SWEEP_STRIDE ?? usualStride);
  const [name, code, message] = FAULTS[call];
  await reset();
  const before = { output: await output(), charged: charged(), openFiles: openFiles() };
  let failures = 0;

  /** Returns whether the job got as far as the fault. */
  async function attempt(after, times) {
    // Only the fallback from a nameless file can fail the job.
    if (call === 'open') addon.injectFault('open-unnamed', { errno: errno.EOPNOTSUPP });
    addon.injectFault(call, { after, times, errno: errno[name] });
    const error = await run().then(
      () => undefined,
      (thrown) => thrown,
    );
    const affected = addon.clearFaults();
    const left = { charged: charged(), openFiles: openFiles(), output: await output() };
    if (error) {
      failures++;
      const fault = { after, times };
      expect({ fault, code: error.code, message: error.message, ...left }).toEqual({
        fault,
        code,
        message: expect.stringMatching(message),
        ...before,
      });
    } else {
      expect([after, left.output]).toEqual([after, expected]);
      await reset();
    }
    return Boolean(error) || (affected > 0 && call !== 'open');
  }

  for (let after = 0; await attempt(after, 1); after += after < 4 ? 1 : stride) {
    // A full disk stays full, so cleaning up must not need what was refused.
    if (after % 8 === 0) await attempt(after, undefined);
  }
  expect(failures).toBeGreaterThan(0);
}

module.exports = { sweep };
