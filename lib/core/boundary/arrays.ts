export type ArraysAddon = object;
