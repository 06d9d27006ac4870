// Loaded ahead of the command line. As that ends, it prints the longest time for which its event loop stood still.
const delays = require("node:perf_hooks").monitorEventLoopDelay({ resolution: 10 });
delays.enable();
process.on("exit", () => console.error(`longest stall: ${delays.max / 1e6}`));
