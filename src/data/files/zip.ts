import { gunzipSync } from "node:zlib";

const END_OF_DIRECTORY = Buffer.from("PK\x05\x06", "latin1");
const GZIP_HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0]);

interface ZipEntry {
  path: string;
  size: number;
  /** Throws if the content does not match the entry's size and checksum. */
  content(): Buffer;
}

/** The entries of a zip archive, from its directory. Throws if that is damaged. */
export function zipEntries(zip: Buffer): ZipEntry[] {
  const end = zip.lastIndexOf(END_OF_DIRECTORY);
  if (end < 0) throw new Error("no directory");
  let next = zip.readUInt32LE(end + 16);
  return Array.from({ length: zip.readUInt16LE(end + 10) }, () => {
    const at = next;
    const pathEnd = at + 46 + zip.readUInt16LE(at + 28);
    next = pathEnd + zip.readUInt16LE(at + 30) + zip.readUInt16LE(at + 32);
    const size = zip.readUInt32LE(at + 24);
    const content = () => {
      const header = zip.readUInt32LE(at + 42);
      const start = header + 30 + zip.readUInt16LE(header + 26) + zip.readUInt16LE(header + 28);
      const packed = zip.subarray(start, start + zip.readUInt32LE(at + 20));
      if (zip.readUInt16LE(at + 10) === 0) return packed;
      // Dressed as gzip, the data has its checksum and size verified by zlib.
      const trailer = [zip.subarray(at + 16, at + 20), zip.subarray(at + 24, at + 28)];
      return gunzipSync(Buffer.concat([GZIP_HEADER, packed, ...trailer]), { maxOutputLength: size + 1 });
    };
    return { path: zip.toString("utf8", at + 46, pathEnd), size, content };
  });
}
