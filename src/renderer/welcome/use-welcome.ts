import { useLayoutEffect, useState } from "react";
import { routeTo } from "../../shared/window-channels.ts";
import { useApp } from "../engine/queries.ts";
import { useOpenItem, useScreen } from "../shell/use-screen.ts";

const item = "welcome";

/**
 * Whether to show the step that follows sign-in. It has an address of its own, which a window goes to once. So a
 * drop or a notification leads past it to the transfers, and it comes back with the next window until it is answered.
 */
export function useWelcome(isSignedIn: boolean): boolean {
  const isDue = useApp(({ isWelcomeDue }) => isWelcomeDue) && isSignedIn;
  const [screen, openItem] = [useScreen(), useOpenItem()];
  const [hasBeenShown, setShown] = useState(false);
  const isAboutToShow = isDue && !hasBeenShown && screen === "transfers" && openItem === undefined;
  const isShown = isDue && screen === "transfers" && openItem === item;
  useLayoutEffect(() => {
    if (isAboutToShow) location.hash = routeTo("transfers", item);
    if (isShown) setShown(true);
  }, [isAboutToShow, isShown]);
  return isAboutToShow || isShown;
}
