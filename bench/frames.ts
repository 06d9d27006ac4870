/** Runs in the page. Scrolls by `pixels` on each frame, and times the frames. */
export async function timeFrames(list: HTMLElement, pixels: number) {
  const times = [];
  let blank = 0;
  let last = await new Promise(requestAnimationFrame);
  for (let frame = 0; frame < 300; frame++) {
    list.scrollTop += pixels;
    const now = await new Promise(requestAnimationFrame);
    times.push(now - last);
    last = now;
    if (list.querySelector("li[aria-hidden]")) blank++;
  }
  times.sort((a, b) => a - b);
  const [median, p95, worst] = [150, 285, 299].map((rank) => times[rank].toFixed(1));
  return `median ${median} ms, 95th percentile ${p95} ms, worst ${worst} ms; ${blank} of 300 with rows loading`;
}
