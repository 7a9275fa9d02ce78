import * as z from "zod";

export type DateOrder = "dmy" | "mdy" | "ymd";

/** The order of day, month and year in `dmy`, `DD/MM/YYYY`, `%d.%m.%Y` and the like. */
export function dateOrderOf(format: string): DateOrder | undefined {
  const letters = format
    .toLowerCase()
    .replace(/%b/g, "m")
    .replace(/[^a-z]/g, "");
  const order = letters.replace(/(.)\1+/g, "$1");
  return (["dmy", "mdy", "ymd"] as const).find((known) => order.startsWith(known));
}

function isEncoding(name: string): boolean {
  try {
    return !!new TextDecoder(name);
  } catch {
    return false;
  }
}

/** What settles a file that can be read in two ways. Every command that reads files takes these. */
export const fileOptionFields = {
  column: z
    .string()
    .min(1)
    .optional()
    .meta({ description: "column to read from a file with several a symbol (default: adjusted close)", value: "NAME" }),
  dateFormat: z
    .string()
    .refine((format) => dateOrderOf(format) !== undefined, "must be dmy, mdy, ymd or a pattern such as DD/MM/YYYY")
    .optional()
    .meta({ description: "dmy, mdy or ymd, where a file's dates do not show it", value: "ORDER" }),
  decimal: z
    .enum(["point", "comma", ".", ","])
    .optional()
    .meta({ description: "point or comma, where a file's numbers do not show it", value: "MARK" }),
  sheet: z
    .union([z.int().min(1), z.string().min(1)])
    .optional()
    .meta({ description: "sheet of an xlsx workbook, by name or number", value: "NAME" }),
  table: z
    .union([z.int().min(1), z.string().min(1)])
    .optional()
    .meta({ description: "table of a file with several, by number or title (default: the first)", value: "NAME" }),
  encoding: z
    .string()
    .refine(isEncoding, "must be an encoding such as shift_jis, gbk, euc-kr or windows-1250")
    .optional()
    .meta({ description: "encoding of files that are not Unicode, where the guess is wrong", value: "NAME" }),
  rebuildAdjusted: z
    .boolean()
    .optional()
    .meta({ description: "work out adjusted prices from closes and distributions, not the source's" }),
  returnUnit: z
    .enum(["fraction", "percent"])
    .optional()
    .meta({ description: "fraction (0.015) or percent (1.5), for returns without a % sign", value: "UNIT" }),
};

export type FileOptions = z.output<z.ZodObject<typeof fileOptionFields>>;

export function decimalMarkOf({ decimal }: FileOptions): "point" | "comma" | undefined {
  return decimal === "." ? "point" : decimal === "," ? "comma" : decimal;
}
