/**
 * With memory to spare, V8 lets garbage reach four times the live heap before it collects. A long upload would
 * then take a third more memory than a short one. Changing a flag voids V8's code caches, so it waits for the
 * start to be over.
 */
export function keepHeapSmall(): void {
  setTimeout(() => {
    const { setFlagsFromString } = process.getBuiltinModule("node:v8");
    setFlagsFromString("--heap-growing-percent=50");
    // The limit that V8 starts with holds until the first full collection.
    setFlagsFromString("--expose-gc");
    process.getBuiltinModule("node:vm").runInNewContext("gc()");
  }, 1000).unref();
}
