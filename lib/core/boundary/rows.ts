export type RowsAddon = Record<never, never>;
