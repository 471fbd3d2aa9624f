/**
 * Node has had these symbols since 20.4. Before that, they get the values that it later gave them.
 * A module that has a method named by one imports this file.
 */
for (const name of ['dispose', 'asyncDispose'] as const) {
  if (!(name in Symbol))
    Object.defineProperty(Symbol, name, { value: Symbol.for(`nodejs.${name}`) });
}

export {};
