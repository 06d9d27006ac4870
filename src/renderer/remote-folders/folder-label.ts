export { folderLabel } from "../../shared/recent-folders.ts";
