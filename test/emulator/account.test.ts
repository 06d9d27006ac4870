import { once } from "node:events";
import { describe, expect, test } from "vitest";
import { WebSocket } from "ws";
import { connect } from "./client.ts";

const signedInWith = (token: string) => ({ headers: { Authorization: `Bearer ${token}` } });

describe("sign-in", () => {
  test("a device link gives a token once approved, and 404 once rejected", async () => {
    const { account, emulator, api } = await connect();
    expect((await api("/oauth2/oob/code")).http).toBe(400);
    const { code } = await api("/oauth2/oob/code?app_id=1");
    const { code: other } = await api("/oauth2/oob/code?app_id=1");
    expect(emulator.codes()).toEqual([code, other]);
    expect((await api(`/oauth2/oob/code/${code}`)).oauth_token).toBeNull();
    emulator.approveCode(code);
    emulator.rejectCode(other);
    const { oauth_token } = await api(`/oauth2/oob/code/${code}`);
    expect(await api("/oauth2/validate", signedInWith(oauth_token))).toMatchObject({
      user_id: account.userId,
    });
    expect((await api(`/oauth2/oob/code/${other}`)).http).toBe(404);
  });

  test("logout ends the token sent, which still validates with a 200", async () => {
    const { account, api, post } = await connect();
    const other = account.issueToken();
    await post("/oauth/grants/logout");
    expect(await api("/account/settings")).toMatchObject({ http: 401, status: "ERROR", status_code: 401 });
    expect(await api("/oauth2/validate")).toMatchObject({ http: 200, result: false, user_id: null });
    expect((await api("/account/settings", signedInWith(other))).settings.trash_enabled).toBe(true);
  });

  test("accounts do not see each other's files", async () => {
    const { emulator, api } = await connect();
    const other = emulator.addAccount("other");
    const { id } = other.write("a", "x");
    expect((await api(`/files/${id}`)).http).toBe(404);
    expect((await api(`/files/${id}`, signedInWith(other.token))).http).toBe(200);
  });
});

test("an inactive account cannot upload or download", async () => {
  const { account, api, create } = await connect();
  account.status = "inactive";
  expect((await create("a", 1)).status).toBe(402);
  expect((await api(`/files/${account.write("a", "x").id}/url`)).http).toBe(402);
});

describe("the change socket", () => {
  async function open(url: string, token: string) {
    const socket = new WebSocket(url);
    await once(socket, "open");
    socket.send(token);
    return socket;
  }

  test.each([
    [{}, ["create", "update", "move", "delete"]],
    [{ socketEcho: false }, ["create", "move", "delete"]],
    [{ socketDelivery: "lossy" }, ["update", "delete"]],
  ] as const)("reports changes with %j", async (behaviour, types) => {
    const { account, emulator, post } = await connect({
      behaviour: { ...behaviour, socketAcknowledges: true },
    });
    account.mkdir("to");
    const socket = await open(emulator.socketUrl, emulator.token);
    await once(socket, "message");
    const frames: unknown[] = [];
    socket.on("message", (frame) => frames.push(JSON.parse(String(frame))));
    const { id } = account.write("a", "x");
    await post("/files/rename", { file_id: id, name: "b" });
    account.move("b", "to/b");
    account.remove("to/b");
    await expect
      .poll(() => frames)
      .toMatchObject(types.map((type) => ({ type: `file_${type}`, value: { id } })));
  });

  test("closes with 4001 on a bad token", async () => {
    const { emulator } = await connect();
    const [code] = await once(await open(emulator.socketUrl, "wrong"), "close");
    expect(code).toBe(4001);
  });
});
