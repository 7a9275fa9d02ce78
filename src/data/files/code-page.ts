// Which encoding a text has that is not Unicode. Nothing in such a file says so.
import { analyse } from "chardet";
import { roleOf } from "./headings.js";

const WESTERN = "Windows-1252";
/** By chardet's name for each, which is also a decoder's. */
const OTHERS = ["Shift_JIS", "GB18030", "EUC-KR", "Big5", "EUC-JP", "windows-1251"];
const SAMPLE_BYTES = 1 << 16;

export function guessCodePage(bytes: Buffer): string {
  const first = bytes.findIndex((byte) => byte > 127);
  const lines = bytes.toString("latin1", Math.max(0, first - 100), first + SAMPLE_BYTES).split(/[\r\n]+/);
  const sample = lines.slice(0, lines.length > 1 ? -1 : 1).filter((line) => /[\x80-\xff]/.test(line));
  const text = Buffer.from(sample.join("\n"), "latin1");
  const candidates = [WESTERN, ...OTHERS].flatMap((encoding) => {
    try {
      const cells = new TextDecoder(encoding, { fatal: true }).decode(text).split(/[,;|\t\n" ]+/);
      return { encoding, headings: new Set(cells.filter((cell) => /[^ -~]/.test(cell) && roleOf(cell))).size };
    } catch {
      return [];
    }
  });
  // A few headings among figures are too little for statistics, but only the right encoding makes known words of them.
  const [best] = candidates.toSorted((a, b) => b.headings - a.headings);
  if (best?.headings > 0) return best.encoding;
  // Western text has its accented letters one or two at a time.
  if (!/[\x81-\x9f\xa1-\xff]{3}|([\x81-\x9f][@-\xfc]){3}/.test(sample.join())) return WESTERN;
  const words = Buffer.from((sample.join().match(/[^,;\t"]*[\x80-\xff][^,;\t"]*/g) ?? []).join(" "), "latin1");
  const fits = (name: string) => OTHERS.includes(name) && candidates.some(({ encoding }) => encoding === name);
  return analyse(words).find(({ name }) => fits(name))?.name ?? WESTERN;
}
