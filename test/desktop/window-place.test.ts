import { expect, test } from "vitest";
import { ontoScreens, withoutRounding } from "../../src/main/desktop/window-place.ts";

const area = (x: number, y: number, width: number, height: number) => ({ x, y, width, height });
const laptop = area(0, 25, 1440, 875);
const toTheLeft = area(-2560, 0, 2560, 1440);

test.for([
  ["on the other screen", area(-2000, 100, 900, 1200)],
  ["across both", area(-400, 100, 900, 700)],
  ["partly below the edge", area(100, 700, 900, 700)],
  ["snapped, with its unseen border off the screen", area(-2567, -7, 1294, 1454)],
] as const)("a window stays %s", ([, bounds]) => {
  expect(ontoScreens(bounds, [laptop, toTheLeft])).toEqual(bounds);
});

test.for([
  ["on a screen that is gone", area(-2000, 100, 900, 700), area(270, 112, 900, 700)],
  ["too large for what is left", area(-2400, 0, 2000, 1300), laptop],
  ["taller than the screen", area(100, 50, 900, 1300), area(100, 25, 900, 875)],
  ["with its title bar above the screen", area(100, -200, 900, 700), area(100, 25, 900, 700)],
  ["with only a sliver showing", area(1400, 100, 900, 700), area(540, 100, 900, 700)],
  ["of no size", area(100, 100, 0, -5), area(100, 100, 380, 420)],
] as const)("a window %s is pulled back", ([, bounds, expected]) => {
  expect(ontoScreens(bounds, [laptop])).toEqual(expected);
});

test("rounding does not add up, and a real change is kept", () => {
  const before = area(10, 10, 801, 601);
  expect(withoutRounding(area(10, 9, 803, 602), before)).toEqual(before);
  expect(withoutRounding(area(10, 10, 804, 601), before)).toEqual(area(10, 10, 804, 601));
});
