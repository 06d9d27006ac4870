export { lookAt } from "./calls.ts";
