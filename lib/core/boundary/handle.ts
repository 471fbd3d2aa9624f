declare const brand: unique symbol;

/** An opaque reference to a native object. The addon checks its type on every call. */
export type Handle<Name extends string> = { readonly [brand]: Name };
