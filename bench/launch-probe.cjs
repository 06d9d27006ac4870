// Loaded into the app ahead of its own code. Playwright would attach too late, and slow the start that is measured.
const say = (fact, millis) => console.log(`probe ${fact} ${millis}`);
const reached = (stage, at = Date.now()) => say(stage, at - Number(process.env.PROBE_BEGAN));

/** Runs in the page. Usable is: the buttons are painted, and the engine has answered a call made after that. */
async function whenUsable() {
  const frame = () => new Promise(requestAnimationFrame);
  while (!document.querySelector("main button")) await frame();
  await frame();
  await window.putaway.call({ channel: "status", payload: {} });
  return Date.now();
}

/** Also gives the longest that a call took meanwhile, which is how long a click could go unanswered. */
async function whenInSync() {
  for (let slowest = 0; ; await new Promise((resolve) => setTimeout(resolve, 100))) {
    const askedAt = Date.now();
    const { value } = await window.putaway.call({ channel: "status", payload: {} });
    slowest = Math.max(slowest, Date.now() - askedAt);
    if (value.folders.every(({ state }) => state === "up-to-date")) return [Date.now(), slowest];
  }
}

// Electron's own modules are there only once its start-up script has run.
process.nextTick(() => {
  const { app } = require("electron");
  app.once("ready", () => reached("ready"));
  app.once("browser-window-created", (_, { webContents }) => {
    reached("window");
    webContents.once("did-finish-load", async () => {
      reached("loaded");
      reached("usable", await webContents.executeJavaScript(`(${whenUsable})()`));
      const [inSyncAt, slowest] = await webContents.executeJavaScript(`(${whenInSync})()`);
      reached("in-sync", inSyncAt);
      say("slowest-answer", slowest);
      app.quit();
    });
  });
});
