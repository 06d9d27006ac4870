import { XIcon } from "@phosphor-icons/react";
import {
  createContext,
  type Dispatch,
  type ReactElement,
  type ReactNode,
  type SetStateAction,
  use,
  useCallback,
  useEffect,
  useRef,
  useState,
} from "react";
import { Banner, type Message } from "./banner.tsx";
import { IconButton } from "./button.tsx";

type Notify = Dispatch<SetStateAction<Message | null>>;

const NoticeContext = createContext<Message | null>(null);
const NotifyContext = createContext<Notify>(() => {});
const infoMillis = 6000;

export const useNotice = (): Message | null => use(NoticeContext);
export const useNotify = (): Notify => use(NotifyContext);

/** Call it as an action begins, and what it gives if that works. It ends only an error that was there before. */
export function useErrorEnding(): () => () => void {
  const [notice, notify] = [useNotice(), useNotify()];
  const shown = useRef(notice);
  useEffect(() => {
    shown.current = notice;
  }, [notice]);
  return useCallback(() => {
    const before = shown.current;
    return () => notify((now) => (now === before && now?.tone === "danger" ? null : now));
  }, [notify]);
}

/** Holds the window's one notice. Good news goes by itself, and an error once something else has worked. */
export function NoticeProvider({ children }: { children: ReactNode }): ReactElement {
  const [notice, notify] = useState<Message | null>(null);
  useEffect(() => {
    const timer = notice?.tone === "info" ? setTimeout(() => notify(null), infoMillis) : undefined;
    return () => clearTimeout(timer);
  }, [notice]);
  return (
    <NotifyContext value={notify}>
      <NoticeContext value={notice}>{children}</NoticeContext>
    </NotifyContext>
  );
}

/** It has a strip of its own below the screen, so that it covers nothing. */
export function Notice(): ReactElement | null {
  const [notice, notify] = [useNotice(), useNotify()];
  if (!notice) return null;
  return (
    <aside aria-label="Notice" className="shrink-0 border-t border-divider px-4 py-2 sm:px-6">
      <Banner {...notice}>
        <IconButton icon={XIcon} label="Dismiss" onPress={() => notify(null)} />
      </Banner>
    </aside>
  );
}
