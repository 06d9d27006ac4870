import { useCallback } from "react";
import { useErrorEnding, useNotify } from "../ui/notice.tsx";
import { ask, type Channels } from "./bridge.ts";
import { problemOf } from "./problem-of.ts";

/** Gives the reply, or null once a refusal has been shown. */
export type Command = <C extends keyof Channels>(
  channel: C,
  request: Channels[C]["request"]["Type"],
) => Promise<Channels[C]["reply"]["Type"] | null>;

/** For buttons whose result comes back as an update, and whose refusal has no field to stand under. */
export function useCommand(): Command {
  const notify = useNotify();
  const beginAction = useErrorEnding();
  return useCallback<Command>(
    async (channel, request) => {
      const hasWorked = beginAction();
      try {
        const reply = await ask(channel, request);
        hasWorked();
        return reply;
      } catch (error) {
        notify({ tone: "danger", ...problemOf(error) });
        return null;
      }
    },
    [notify, beginAction],
  );
}
