import { addon } from '../core/addon';
import type { Handle } from '../core/boundary/handle';
import { defaultBudget } from '../core/machine';
import { MB } from '../core/sizes';
import { type Key, keyOption } from './key';

export const LEAST_BUDGET = MB;

export interface Budget {
  key: Handle<'key'>;
  memory: number;
}

/** What a job may take: no more than its key's limits have left, so that it spills and does not fail. */
export function budgetOf(options: { key?: Key; memory?: number }, defaultKey: string): Budget {
  const { handle } = options.key ?? keyOption(defaultKey, 'key');
  const left = Math.max(addon.keyAvailable(handle), LEAST_BUDGET);
  return { key: handle, memory: Math.min(options.memory ?? defaultBudget(), left) };
}
