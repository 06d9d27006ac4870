import { type ReactElement, useEffect, useEffectEvent, useState } from "react";

const sampleCount = 60;
const sampleMillis = 500;
const height = 40;

/** The speed over the last half minute. It runs no timer, and draws nothing, once that is all zero. */
export function ThroughputGraph({ bytesPerSecond }: { bytesPerSecond: number }): ReactElement | null {
  const [samples, setSamples] = useState(() => new Array<number>(sampleCount).fill(0));
  const peak = Math.max(...samples);
  const isLive = bytesPerSecond > 0 || peak > 0;
  const sample = useEffectEvent(() => setSamples([...samples.slice(1), bytesPerSecond]));
  useEffect(() => {
    const timer = isLive ? setInterval(sample, sampleMillis) : undefined;
    return () => clearInterval(timer);
  }, [isLive]);
  if (!isLive) return null;

  const line = samples
    .map((value, x) => `${x},${height - 1 - (value / (peak || 1)) * (height - 4)}`)
    .join(" ");
  return (
    <svg
      role="img"
      aria-label="Speed over the last 30 seconds"
      viewBox={`0 0 ${sampleCount - 1} ${height}`}
      preserveAspectRatio="none"
      className="h-10 w-44"
    >
      <polygon points={`0,${height} ${line} ${sampleCount - 1},${height}`} className="fill-accent/20" />
      <polyline
        points={line}
        vectorEffect="non-scaling-stroke"
        strokeLinejoin="round"
        className="fill-none stroke-accent-text stroke-[1.5]"
      />
    </svg>
  );
}
