import { workloads } from "./workloads.mjs";

const cell = (value, digits) => (value === undefined ? "" : value.toFixed(digits));

/** `results` is { workload: { client: { seconds, requests, rateLimited, cpu, memory } } }. */
export function table(results) {
  const rows = Object.entries(results).flatMap(([workload, clients]) =>
    Object.entries(clients).map(([client, { seconds, requests, rateLimited, cpu, memory }]) => [
      workload,
      client,
      cell(seconds, 2),
      client === "putaway" ? "" : `${cell(seconds / clients.putaway.seconds, 2)}×`,
      `${requests ?? ""}${rateLimited ? ` (${rateLimited} got 429)` : ""}`,
      cell(cpu, 2),
      cell(memory, 0),
    ]),
  );
  const header = ["Workload", "Client", "Seconds", "Against Putaway", "Requests", "CPU seconds", "Peak MiB"];
  return [header, header.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");
}

/** Each target whose workloads were run, with the figure that decides it. */
export function verdicts(results) {
  const ours = (workload, figure) => results[workload]?.putaway[figure];
  const speedUp = (workload, client) => results[workload]?.[client]?.seconds / ours(workload, "seconds");
  const growth = (workload, figure) => ours(`${workload} x10`, figure) / ours(workload, figure);
  const shareOfLink = (name) => {
    const { tree, emulator } = workloads[name];
    const bytes = tree.sizes.reduce((sum, size) => sum + size);
    return (100 * bytes) / emulator.network.linkBytesPerSecond / ours(name, "seconds");
  };
  const worst = (workload, figure) =>
    Math.max(ours(workload, figure), results[workload]?.["putaway, rescan"][figure]);
  const targets = [
    ["small against tuned rclone", speedUp("small", "rclone tuned"), "at least", 5],
    ["batch against default rclone", speedUp("batch", "rclone default"), "at least", 2],
    ["batch against tuned rclone", speedUp("batch", "rclone tuned"), "at least", 1],
    [
      "large against the faster rclone",
      Math.min(speedUp("large", "rclone default"), speedUp("large", "rclone tuned")),
      "at least",
      1,
    ],
    ["rescan against tuned rclone", speedUp("rescan", "rclone tuned"), "at least", 2.5],
    ["rescan, requests", ours("rescan", "requests"), "at most", 40],
    ...["download small", "download batch", "download large"].map((name) => [
      `${name} against tuned rclone`,
      speedUp(name, "rclone tuned"),
      "at least",
      1,
    ]),
    ...["season", "film", "film with extras", "album", "clips"].map((name) => [
      `${name}, percent of the link`,
      shareOfLink(name),
      "at least",
      85,
    ]),
    ["tiny against the released version", speedUp("tiny", "released"), "at least", 2],
    ["save during backup, seconds", ours("save during backup", "seconds"), "at most", 4],
    ["first pairing against tuned rclone", speedUp("first pairing", "rclone tuned"), "at least", 2],
    ["first pairing, peak MiB", worst("first pairing", "memory"), "at most", 170],
    ["first pairing x10, peak MiB", worst("first pairing x10", "memory"), "at most", 300],
    ...["first pairing", "first pairing x10"].map((name) => [
      `${name}, longest stall in ms`,
      worst(name, "stall"),
      "at most",
      200,
    ]),
    ...["small", "batch", "large"].map((name) => [`${name}, peak MiB`, ours(name, "memory"), "at most", 130]),
    ...["small", "large", "rescan", "first pairing"].map((name) => [
      `${name} x10, growth in time`,
      growth(name, "seconds"),
      "at most",
      11,
    ]),
    ...["small", "large"].map((name) => [
      `${name} x10, growth in memory`,
      growth(name, "memory"),
      "at most",
      1.3,
    ]),
    ["rescan x10, peak MiB", ours("rescan x10", "memory"), "at most", 400],
    [
      "start-up, seconds over bare node",
      ours("start-up", "seconds") - results["start-up"]?.["bare node"].seconds,
      "at most",
      0.25,
    ],
  ];
  return targets
    .filter(([, value]) => Number.isFinite(value))
    .map(([name, value, bound, limit]) => {
      const isMet = bound === "at least" ? value >= limit : value <= limit;
      return `${isMet ? "met   " : "MISSED"} ${name}: ${Number(value.toFixed(2))} (${bound} ${limit})`;
    })
    .join("\n");
}

/** A bar for each client in the workloads that rclone ran, each workload on its own scale. */
export function chart(results) {
  const shapes = [];
  let y = 14;
  for (const [workload, all] of Object.entries(results)) {
    const clients = Object.entries(all).filter(
      ([client]) => !["one at a time", "putaway, rescan"].includes(client),
    );
    if (!all["rclone tuned"]) continue;
    const longest = Math.max(...clients.map(([, { seconds }]) => seconds));
    shapes.push(`<text x="16" y="${y + 14}" font-weight="600">${workload}</text>`);
    for (const [client, { seconds }] of clients) {
      const width = Math.round((380 * seconds) / longest);
      shapes.push(
        `<text x="244" y="${y + 14}" text-anchor="end" fill="#A0A0A0">${client === "putaway" ? "Putaway" : client}</text>`,
        `<rect x="254" y="${y + 2}" width="${width}" height="15" rx="3" fill="${client === "putaway" ? "#FDCE45" : "#5A5A5A"}"/>`,
        `<text x="${262 + width}" y="${y + 14}">${seconds.toFixed(1)} s</text>`,
      );
      y += 21;
    }
    y += 14;
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="700" height="${y}" font-family="system-ui, sans-serif" font-size="13" fill="#EDEDED">
<title>Seconds for each workload. Shorter is better.</title>
<rect width="700" height="${y}" rx="8" fill="#161616"/>
${shapes.join("\n")}
</svg>
`;
}
