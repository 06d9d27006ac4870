import { Result, Schema, SchemaGetter, Struct } from "effect";
import { FullPath } from "./full-path.ts";
import { OnConflict } from "./job.ts";
import { Pair } from "./pair.ts";
import { faultInChoice, overlapBetween } from "./pair-overlap.ts";
import { parseRate } from "./rate.ts";
import { readableBy } from "./readable-by.ts";
import { RemotePath } from "./remote-path.ts";
import { parseSize } from "./size.ts";

export const maxConcurrency = 64;
export const Concurrency = Schema.Int.check(Schema.isBetween({ minimum: 1, maximum: maxConcurrency }));

/** Kept as the user wrote it: bytes a second, or text such as "2M". */
const Rate = Schema.Union([Schema.String, Schema.Finite]).check(readableBy(parseRate));

/** Kept as the user wrote it: bytes, or text such as "10 GB". */
const Size = Schema.Union([Schema.String, Schema.Finite]).check(readableBy(parseSize));

export const Weekday = Schema.Literals(["mon", "tue", "wed", "thu", "fri", "sat", "sun"]);

const TimeOfDay = Schema.String.check(
  Schema.isPattern(/^([01]\d|2[0-3]):[0-5]\d$/, { message: "Use a time such as 08:30" }),
);

/** Other speed limits for part of the week. */
export const TimetableRule = Schema.Struct({
  days: Schema.Array(Weekday),
  from: TimeOfDay,
  to: TimeOfDay,
  uploadLimit: Rate,
  downloadLimit: Rate,
});
export type TimetableRule = typeof TimetableRule.Type;

const Pairs = Schema.Array(Pair).check(
  Schema.makeFilter((pairs) => {
    if (new Set(pairs.map(({ id }) => id)).size < pairs.length) return "Two folders have the same id";
    return (
      pairs
        .flatMap((pair, index) => [
          faultInChoice(pair),
          ...pairs.slice(0, index).map((other) => overlapBetween(pair, other)),
        ])
        .find(Boolean) ?? true
    );
  }),
);

export const Settings = Schema.Struct({
  defaultFolder: RemotePath,
  /** Right-click, the drop target and the tray's icon ask for a folder, and do not take the default one. */
  askWhere: Schema.Boolean,
  concurrency: Concurrency,
  uploadLimit: Rate,
  downloadLimit: Rate,
  timetable: Schema.Array(TimetableRule),
  onConflict: OnConflict,
  /** How long a file must go unchanged before it is sent. */
  settleSeconds: Schema.Finite.check(Schema.isBetween({ minimum: 0, maximum: 3600 })),
  /** The most that each pair's kept versions may take up. */
  historyLimit: Size,
  /** A .torrent or .magnet file that is sent by itself starts a transfer, and is not stored. */
  startTorrents: Schema.Boolean,
  /** Where put.io saves links. With null, in `defaultFolder`. */
  linkFolder: Schema.NullOr(RemotePath),
  /** Where a link's files are downloaded to once put.io has them. With null they stay there. */
  downloadLinksTo: Schema.NullOr(FullPath),
  /** How long a pair's `onComplete` may run. */
  onCompleteMinutes: Schema.Finite.check(Schema.isBetween({ minimum: 0.01, maximum: 1440 })),
  /** The app opens magnet: links from other programs. */
  openMagnetLinks: Schema.Boolean,
  /** The OAuth app id for device link. Empty when there is none. */
  clientId: Schema.String,
  startAtLogin: Schema.Boolean,
  notifications: Schema.Boolean,
  /** Has no effect in a build that has no update feed. */
  checkForUpdates: Schema.Boolean,
  /** A small always-on-top window that takes drops, for systems whose tray cannot. */
  dropTarget: Schema.Boolean,
  theme: Schema.Literals(["system", "light", "dark"]),
  folders: Pairs,
});
export type Settings = typeof Settings.Type;

export const PartialSettings = Settings.mapFields(Struct.map(Schema.optionalKey));

/** Pairs change only through their own channels, which look after markers and ledger rows too. */
export const SettingsPatch = PartialSettings.mapFields(Struct.omit(["folders"]));
export type SettingsPatch = typeof SettingsPatch.Type;

export const defaultSettings: Settings = {
  defaultFolder: "Putaway",
  askWhere: false,
  concurrency: 16,
  uploadLimit: 0,
  downloadLimit: 0,
  timetable: [],
  onConflict: "keep-both",
  settleSeconds: 2,
  historyLimit: "10 GB",
  startTorrents: true,
  linkFolder: null,
  downloadLinksTo: null,
  onCompleteMinutes: 10,
  openMagnetLinks: false,
  clientId: "",
  startAtLogin: false,
  notifications: true,
  checkForUpdates: true,
  dropTarget: false,
  theme: "system",
  folders: [],
};

export const bytesPerSecondOf = (rate: Settings["uploadLimit"]): number =>
  Result.getOrElse(parseRate(String(rate)), () => 0);

/** As an owner reports them. One from an earlier release lacks some. */
export const ReportedSettings = PartialSettings.pipe(
  Schema.decodeTo(Schema.toType(Settings), {
    decode: SchemaGetter.transform((known) => ({ ...defaultSettings, ...known })),
    encode: SchemaGetter.transform((all) => all),
  }),
);
