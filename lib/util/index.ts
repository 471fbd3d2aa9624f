/** The public surface of `spillway/util`. It loads no native code. */
export { isZeros } from './bytes';
export { hashBytes, hashInteger, hashPair, hashString } from './hash';
export { SeqLock } from './seq-lock';
export { waitFor, type WaitOptions } from './wait-for';
