import { Schema } from "effect";

export const Nothing = Schema.Struct({});
export const Changed = Schema.Struct({ changed: Schema.Int });
