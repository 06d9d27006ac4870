import { useEffect, useRef } from "react";
import { useNow } from "../ui/use-now.ts";

const windowMillis = 10_000;
const shortestMillis = 1000;

/** How fast a count has grown lately, by the second. Zero until there is enough to go by. */
export function usePace(count: number, isRunning: boolean): number {
  const samples = useRef<Array<{ at: number; count: number }>>([]);
  useNow(isRunning);
  const now = performance.now();
  useEffect(() => {
    const recent = samples.current.filter(({ at }) => at > now - windowMillis);
    samples.current = isRunning ? [...recent, { at: now, count }] : [];
  });
  const [first] = samples.current;
  if (!isRunning || !first || now - first.at < shortestMillis) return 0;
  return Math.max(0, ((count - first.count) * 1000) / (now - first.at));
}
