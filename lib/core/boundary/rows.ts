export type RowsAddon = object;
