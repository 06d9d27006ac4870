import type { Emulator, FaultAction, RequestInfo } from "../../src/emulator/index.ts";
import type { TestClock } from "../support/clock.ts";
import type { Dice } from "./dice.ts";
import type { Journal } from "./journal.ts";
import { drawFault, isWrite, noOdds } from "./network.ts";
import { ioLanded, type Process } from "./process.ts";

/** A computer, as the stepper sees it. */
export interface Host {
  readonly name: string;
  /** The `Host` header of its requests. */
  readonly address: string;
  process(): Process;
  restart(): Promise<void>;
}

interface Parcel {
  readonly request: RequestInfo;
  deliver(fault?: FaultAction): void;
}

/** A download is followed by a write to the disk. */
const hasEffect = (request: RequestInfo) => isWrite(request) || request.path.startsWith("/download/");

const maxSteps = 200_000;

export type Stepper = ReturnType<typeof makeStepper>;

/** Runs the computers and the wire between them and put.io, one step at a time, in an order that the seed picks. */
export function makeStepper(clock: TestClock, emulator: Emulator, dice: Dice, journal: Journal) {
  const hosts: Host[] = [];
  const onTheWire: Parcel[] = [];
  const odds = { ...noOdds };
  /** Called before each request reaches put.io. */
  const observers = new Set<() => void>();
  const delivered = { requests: 0, effects: 0 };
  let steps = 0;
  emulator.onRequest((request) => new Promise((deliver) => onTheWire.push({ request, deliver })));

  const senderOf = ({ request }: Parcel) =>
    hosts.find(({ address }) => request.headers.host?.endsWith(address));

  async function deliver(parcel: Parcel) {
    const { request } = parcel;
    const sender = senderOf(parcel);
    const [name, fault] = drawFault(dice, odds, request);
    if (name) journal.count(name);
    delivered.requests++;
    if (hasEffect(request)) delivered.effects++;
    if (hasEffect(request) && dice.chance(odds.crashAtWrite))
      sender?.process().killAfter(1 + dice.below(dice.pick([300, 300, 1500])));
    for (const observe of observers) observe();
    onTheWire.splice(onTheWire.indexOf(parcel), 1);
    parcel.deliver(fault);
    await ioLanded();
    const { method, path, query, form, status } = request;
    journal.note(
      `  ${sender?.name} ${method} ${path.replace(/[\w-]{30,}/, "…")} ${JSON.stringify({ ...query, ...form, signature: undefined, cursor: undefined }).replace(/putaway-\w+/, "putaway-…")} ${status}`,
    );
  }

  const busyProcesses = () => hosts.map((host) => host.process()).filter((one) => one.readyCount() > 0);

  /** One fiber goes on, or one request reaches put.io. False if only a timer could make anything happen. */
  async function step() {
    if (++steps > maxSteps) throw new Error("The engine never comes to rest.");
    const busy = busyProcesses();
    if (busy.length + onTheWire.length === 0) return false;
    // The disk is mostly faster than the network.
    if (busy.length === 0 || (onTheWire.length > 0 && dice.chance(0.15))) await deliver(dice.pick(onTheWire));
    else {
      const process = dice.pick(busy);
      process.resume(dice.below(process.readyCount()));
      await ioLanded();
    }
    return true;
  }

  async function wait(millis = clock.untilNext()) {
    if (!Number.isFinite(millis)) throw new Error("The engine waits, and nothing will wake it.");
    clock.advance(millis);
    journal.note(`  ${millis} ms pass`);
    await ioLanded();
  }

  async function restartTheDead() {
    const isDead = (host: Host) => host.process().isDead();
    while (hosts.some(isDead)) await hosts.find(isDead)?.restart();
  }

  return {
    hosts,
    odds,
    observers,
    delivered,
    step,
    wait,
    /** What had left a computer when it died may still arrive. */
    async flush(host: Host) {
      for (const parcel of onTheWire.filter((one) => senderOf(one) === host)) {
        if (dice.chance(0.5)) await deliver(parcel);
        else onTheWire.splice(onTheWire.indexOf(parcel), 1)[0]?.deliver({ type: "cut-before" });
      }
    },
    /**
     * Runs until every engine waits for a timer, which gives true. Or stops where all wait for put.io: after so many
     * requests or effects, or `beforeEffect`, with one on the wire.
     */
    async run({ requests = Infinity, effects = Infinity, beforeEffect = false } = {}) {
      const [lastRequest, lastEffect] = [delivered.requests + requests, delivered.effects + effects];
      const isDue = () =>
        delivered.requests >= lastRequest ||
        delivered.effects >= lastEffect ||
        (beforeEffect && onTheWire.some(({ request }) => hasEffect(request)));
      await ioLanded();
      for (;;) {
        await restartTheDead();
        if (onTheWire.length > 0 && isDue() && busyProcesses().length === 0) return false;
        if (!(await step())) return true;
      }
    },
    /** Also calls off a crash that has not come yet. */
    async calm() {
      Object.assign(odds, noOdds);
      for (const host of hosts) if (!host.process().isDead()) host.process().spare();
      await restartTheDead();
    },
    async stop() {
      for (const host of hosts) await host.process().reap();
      for (const { deliver } of onTheWire) deliver({ type: "cut-before" });
    },
  };
}
