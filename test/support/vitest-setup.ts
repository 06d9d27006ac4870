import { afterAll } from "vitest";
import { isolatedEnvironment } from "./isolation.ts";

// Each file's home is empty, but at the same path in one process: a library may have read that path as it loaded.
const { env, remove } = isolatedEnvironment(globalThis.throwawayHome);
globalThis.throwawayHome = env.HOME;
for (const name of Object.keys(process.env)) if (!(name in env)) delete process.env[name];
Object.assign(process.env, env);
afterAll(remove);
