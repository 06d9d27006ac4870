import { Schema } from "effect";

const Coordinate = Schema.Int.check(Schema.isBetween({ minimum: -100_000, maximum: 100_000 }));
const Area = Schema.Struct({ x: Coordinate, y: Coordinate, width: Coordinate, height: Coordinate });
type Area = typeof Area.Type;

/** `bounds` are those of the window when it is not maximized. */
export const WindowPlace = Schema.Struct({ bounds: Area, isMaximized: Schema.Boolean });
export type WindowPlace = typeof WindowPlace.Type;

export const smallestWindow = { width: 380, height: 420 } as const;

/** As much of the title bar as it takes to drag a window. */
const grip = { width: 120, height: 32 };
/** On Windows, a window that touches the top of a screen has its unseen border above it. */
const unseenBorder = 8;

const clamp = (value: number, least: number, most: number) => Math.max(least, Math.min(most, value));

const overlapOf = (a: Area, b: Area) => ({
  width: Math.max(0, Math.min(a.x + a.width, b.x + b.width) - Math.max(a.x, b.x)),
  height: Math.max(0, Math.min(a.y + a.height, b.y + b.height) - Math.max(a.y, b.y)),
});

function sharedPixels(a: Area, b: Area): number {
  const { width, height } = overlapOf(a, b);
  return width * height;
}

/** Moves and shrinks a window only if it could not be dragged or resized where it is. The first screen is the main one. */
export function ontoScreens(wanted: Area, screens: readonly [Area, ...Area[]]): Area {
  const bounds = {
    ...wanted,
    width: Math.max(wanted.width, smallestWindow.width),
    height: Math.max(wanted.height, smallestWindow.height),
  };
  const showsGrip = (screen: Area) => {
    const seen = overlapOf({ ...bounds, height: grip.height + unseenBorder }, screen);
    return seen.width >= grip.width && seen.height >= grip.height;
  };
  const span = (start: "x" | "y", length: "width" | "height") =>
    Math.max(...screens.map((screen) => screen[start] + screen[length])) -
    Math.min(...screens.map((screen) => screen[start])) +
    2 * unseenBorder;
  const fits = bounds.width <= span("x", "width") && bounds.height <= span("y", "height");
  if (fits && screens.some(showsGrip)) return bounds;

  const screen = screens.reduce((best, next) =>
    sharedPixels(bounds, next) > sharedPixels(bounds, best) ? next : best,
  );
  const [width, height] = [Math.min(bounds.width, screen.width), Math.min(bounds.height, screen.height)];
  const room = { x: screen.width - width, y: screen.height - height };
  const along = (axis: "x" | "y") =>
    sharedPixels(bounds, screen) > 0
      ? clamp(bounds[axis], screen[axis], screen[axis] + room[axis])
      : screen[axis] + Math.floor(room[axis] / 2);
  return { x: along("x"), y: along("y"), width, height };
}

/** On a scaled screen, bounds read back a pixel or two off, and a window that kept those would grow at each start. */
export const withoutRounding = (seen: Area, before: Area | undefined): Area =>
  before && (["x", "y", "width", "height"] as const).every((key) => Math.abs(seen[key] - before[key]) <= 2)
    ? before
    : seen;
