import AdmZip from "adm-zip";
import { LIMITS, overLimit } from "../limits.js";

/** Throws if it is damaged. An entry is unpacked only when asked for, to its stated size at most, and its CRC is checked. */
export function openZip(bytes: Buffer, name: string): AdmZip {
  const zip = new AdmZip(bytes, { noSort: true });
  if (zip.getEntryCount() <= LIMITS.symbols) return zip;
  throw overLimit(name, LIMITS.symbols, "files", "Split it");
}

export function unpackedSize(entries: readonly AdmZip.IZipEntry[]): number {
  return entries.reduce((sum, { header }) => sum + header.size, 0);
}
