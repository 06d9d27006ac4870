import { useEffect } from "react";
import { useCommand } from "../engine/use-command.ts";

/** Tells the app once the first frame is painted and the page has a moment to spare. */
export function useReportShown(): void {
  const command = useCommand();
  useEffect(() => {
    requestAnimationFrame(() => requestIdleCallback(() => command("app.shown", {}), { timeout: 500 }));
  }, [command]);
}
