import { Schema } from "effect";

/** What the library returns on Linux, though its types do not say so. */
const isPlace = Schema.is(Schema.Tuple([Schema.Struct({ path: Schema.String })]));

/** Works with or without a desktop. Gives the file's path in the trash, where the system says. */
export async function moveToSystemTrash(path: string): Promise<string | null> {
  const { default: trash } = await import("trash");
  const answer: unknown = await trash(path, { glob: false });
  return isPlace(answer) ? answer[0].path : null;
}
