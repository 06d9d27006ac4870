import { Result } from "effect";
import type { ReactElement } from "react";
import { keptDays } from "../../shared/history.ts";
import { parseSize } from "../../shared/size.ts";
import { ParsedField } from "../ui/text-field.tsx";
import { Section, Setting } from "./layout.tsx";
import { useSettings } from "./use-settings.ts";

const label = "Space for kept versions";

/** The limit is saved as it was typed. An empty field means none. */
const parse = (text: string): Result.Result<string | number, string> =>
  text.trim() === "" ? Result.succeed(0) : Result.map(parseSize(text), () => text.trim());

export function HistorySection(): ReactElement {
  const [{ historyLimit }, change] = useSettings();
  const text = String(historyLimit);
  const isUnlimited = Result.getOrNull(parseSize(text)) === 0;
  return (
    <Section title="History">
      <Setting
        label={label}
        hint={`For each folder. What sync replaces here is kept for ${keptDays} days, and the oldest goes first.`}
      >
        <div className="w-52">
          <ParsedField
            label={label}
            placeholder="No limit"
            value={isUnlimited ? "" : text}
            parse={parse}
            onCommit={(limit) => change({ historyLimit: limit })}
          />
        </div>
      </Setting>
    </Section>
  );
}
