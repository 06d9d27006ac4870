import { Effect, Schema } from "effect";
import { readTextFile } from "./text-file.ts";

const maxBytes = 16 * 1024 * 1024;

/** A JSON file that Putaway keeps for itself. Null if it is missing or damaged. */
export const readStateFile = <A>(path: string, schema: Schema.Codec<A, unknown>): Effect.Effect<A | null> =>
  readTextFile(path, maxBytes).pipe(
    Effect.flatMap(Schema.decodeUnknownEffect(Schema.fromJsonString(schema))),
    Effect.orElseSucceed(() => null),
  );
