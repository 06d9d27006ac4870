import { type DOMAttributes, useEffect, useRef, useState } from "react";

const aimingMillis = 2000;

/** Whether new rows must wait, since they would push away what a person is pointing at or has scrolled to. */
export function useStillRows(): {
  isAiming: boolean;
  isScrolled: boolean;
  listProps: DOMAttributes<HTMLElement>;
} {
  const [isAiming, setAiming] = useState(false);
  const [isScrolled, setScrolled] = useState(false);
  const timer = useRef<number>(undefined);
  useEffect(() => () => window.clearTimeout(timer.current), []);

  return {
    isAiming,
    isScrolled,
    listProps: {
      onPointerMove: () => {
        setAiming(true);
        window.clearTimeout(timer.current);
        timer.current = window.setTimeout(() => setAiming(false), aimingMillis);
      },
      onPointerLeave: () => setAiming(false),
      onScroll: ({ currentTarget }) => setScrolled(currentTarget.scrollTop > 0),
    },
  };
}
