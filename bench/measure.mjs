import { spawn } from "node:child_process";
import { once } from "node:events";

/** Runs a whole process under GNU time. Throws, with its output, unless it exits with 0. */
export async function measure(command, env) {
  const began = performance.now();
  const child = spawn("/usr/bin/time", ["--format=\n%U %S %M", ...command], {
    env,
    stdio: ["ignore", "ignore", "pipe"],
  });
  let errors = "";
  child.stderr.on("data", (text) => {
    errors += text;
  });
  const [code] = await once(child, "close");
  const seconds = (performance.now() - began) / 1000;
  if (code !== 0) throw new Error(`${command.join(" ")} exited with ${code}:\n${errors.slice(-2000)}`);
  const [user, system, kibibytes] = errors.trim().split("\n").at(-1).split(" ").map(Number);
  const [, stall] = /^longest stall: (.+)$/m.exec(errors) ?? [];
  return { seconds, cpu: user + system, memory: kibibytes / 1024, ...(stall && { stall: Number(stall) }) };
}

/** The figures of two commands as if they were one. */
export const inSequence = (first, second) => ({
  ...second,
  seconds: first.seconds + second.seconds,
  cpu: first.cpu + second.cpu,
  memory: Math.max(first.memory, second.memory),
});

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
