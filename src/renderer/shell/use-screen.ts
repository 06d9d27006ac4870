import { Schema } from "effect";
import { useSyncExternalStore } from "react";
import { routeTo, Screen } from "../../shared/window-channels.ts";
import { onEvent } from "../engine/bridge.ts";

function subscribe(onChange: () => void): () => void {
  window.addEventListener("hashchange", onChange);
  const stop = onEvent((event) => {
    if (event.type === "navigate") location.hash = routeTo(event.screen, event.item);
  });
  return () => {
    window.removeEventListener("hashchange", onChange);
    stop();
  };
}

const useHash = () => useSyncExternalStore(subscribe, () => location.hash.slice(1)).split("/");

/** The screen lives in the URL's hash, so that a reload stays on it. */
export function useScreen(): Screen {
  const [name] = useHash();
  return Schema.is(Screen)(name) ? name : "transfers";
}

/** What is open within the screen, as in `#folders/<id>`. */
export const useOpenItem = (): string | undefined => useHash()[1];
