import type { Effect } from "effect";
import type { Update } from "../../shared/channels.ts";
import type { Refusal } from "../../shared/problem.ts";
import type { Connection } from "../engine/connection.ts";
import type { Destinations } from "./destinations.ts";
import type { Windows } from "./windows.ts";

/** What every part of the desktop app is handed. */
export interface Desktop {
  readonly connection: Connection;
  readonly windows: Windows;
  readonly destinations: Destinations;
  latest(): Update;
  /** Calls the listener now, and with each update. */
  onUpdate(listener: (update: Update) => void): void;
  /** Runs what a click or a system event asked for, and tells the person if it is refused. */
  act(work: Effect.Effect<unknown, Refusal>): void;
}
