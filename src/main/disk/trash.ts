export { moveToTrash } from "./calls.ts";
