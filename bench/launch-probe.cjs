// Loaded into the app ahead of its own code. Playwright would attach too late, and slow the start that is measured.
const say = (fact, at = Date.now()) => console.log(`probe ${fact} ${at}`);

/** Runs in the page. Usable is: the buttons are painted, and the engine has answered a call made after that. */
async function whenUsable() {
  const frame = () => new Promise(requestAnimationFrame);
  while (!document.querySelector("main button")) await frame();
  await frame();
  await window.putaway.call({ channel: "status", payload: {} });
  return Date.now();
}

async function whenInSync() {
  const pairs = async () => (await window.putaway.call({ channel: "status", payload: {} })).value.folders;
  while ((await pairs()).some(({ state }) => state !== "up-to-date"))
    await new Promise((resolve) => setTimeout(resolve, 100));
  return Date.now();
}

// Electron's own modules are there only once its start-up script has run.
process.nextTick(() => {
  const { app } = require("electron");
  app.once("ready", () => say("ready"));
  app.once("browser-window-created", (_, { webContents }) => {
    say("window");
    webContents.once("did-finish-load", async () => {
      say("loaded");
      say("usable", await webContents.executeJavaScript(`(${whenUsable})()`));
      say("in-sync", await webContents.executeJavaScript(`(${whenInSync})()`));
      app.quit();
    });
  });
});
