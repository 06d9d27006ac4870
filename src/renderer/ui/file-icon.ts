import type { Icon } from "@phosphor-icons/react";
import {
  FileAudioIcon,
  FileIcon,
  FileImageIcon,
  FileTextIcon,
  FileVideoIcon,
  FileZipIcon,
} from "@phosphor-icons/react";

const byName: ReadonlyArray<[RegExp, Icon]> = [
  [/\.(mkv|mp4|mov|avi|webm|m4v)$/i, FileVideoIcon],
  [/\.(mp3|flac|wav|m4a|ogg|opus)$/i, FileAudioIcon],
  [/\.(jpe?g|png|gif|webp|heic|tiff?|dng)$/i, FileImageIcon],
  [/\.(zip|rar|7z|tar|gz|xz|iso)$/i, FileZipIcon],
  [/\.(txt|md|pdf|docx?|epub|srt)$/i, FileTextIcon],
];

export const iconForName = (name: string): Icon =>
  byName.find(([pattern]) => pattern.test(name))?.[1] ?? FileIcon;
